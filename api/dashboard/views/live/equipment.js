// Devices, clocks, disk, the QC backlog and open alerts.
import { card, element, fillList } from "../../shell/dom.js";
import { state } from "../../shell/feed.js";
import { brief, counted, fixed } from "../../shell/format.js";

const CLOCKS = { gps: "GPS clock", pulse: "shared pulse", free: "free clock" };
const LOW_DISK_HOURS = 2;

function deviceLine(device, clocks) {
  const drift = clocks.find((clock) => clock.device === device.name)?.drift_ppm;
  const isRunning = device.state === "running";
  const parts = [
    isRunning ? `${brief(device.rate_hz / 1e3)} kHz` : device.state,
    device.problem,
    isRunning && device.clock && `${CLOCKS[device.clock]}${drift === undefined ? "" : `, ${fixed(drift, 0)} ppm`}`,
    device.bad_frames && counted(device.bad_frames, "bad frame"),
    device.lost_samples && `${counted(device.lost_samples, "sample")} lost`,
  ];
  return [isRunning && !device.problem && !device.lost_samples, device.name, parts];
}

function recorderLines(recorder, clocks) {
  if (state.link !== "live") return [[false, "Recorder", ["no news of devices or disk"]]];
  const { disk_free_bytes: free, disk_hours_left: hours } = recorder;
  const room = [free !== null && `${brief(free / 1e9, 3)} GB free`, hours !== null && `${brief(hours, 2)} h`];
  return [...recorder.devices.map((device) => deviceLine(device, clocks)), [!(hours !== null && hours < LOW_DISK_HOURS), "Disk", room]];
}

export function equipmentCard() {
  const list = element("ul.facts");

  function show(detail) {
    const { recorder, records, backlog, open_alerts: alerts } = state.status;
    const worker = recorder?.worker;
    const work = [
      counted(records, "record"),
      `${backlog} waiting`,
      worker?.state === "starting" && "starting",
      worker?.restarts && counted(worker.restarts, "restart"),
    ];
    const lines = [
      ...(recorder ? recorderLines(recorder, detail?.clocks ?? []) : []),
      [backlog < 3, "QC", work],
      ...alerts.map((alert) => [false, "Alert", [alert.text]]),
    ];
    fillList(list, lines, ([isWell, name, parts]) => [
      element(isWell ? "b" : "b.warning", {}, `${isWell ? "✓" : "▲"} ${name}`),
      element("span", {}, parts.filter(Boolean).join(" · ")),
    ]);
  }

  return { node: card("equipment", "Equipment", null, list), show };
}
