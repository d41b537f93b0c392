// Fetching gathers. A gather is {step, period, axis, rows}, with times in ms and the rows in screen order.
import { extent, median, verticalAxis } from "../plots/numbers.js";
import { get, unpack } from "../shell/api.js";
import { fixed } from "../shell/format.js";

const split = ({ samples, length }) => {
  const all = unpack(samples);
  return (row) => all.subarray(row * length, (row + 1) * length);
};

/** The coordinate in which the sources, or the receivers, differ most; null if they have none or do not differ. */
function spreadOf(picks, end) {
  const spans = ["elevation", "x", "y"].map((axis) => {
    const values = picks.map((pick) => pick[`${end}_${axis}`]);
    const [low, high] = extent(values);
    return { axis, values, span: values.includes(null) ? 0 : high - low };
  });
  const { axis, values, span } = spans.reduce((most, next) => (next.span > most.span ? next : most));
  if (!span) return null;
  if (axis !== "elevation") return { name: axis, values, order: values };
  const { name, sign } = verticalAxis(values);
  return { name, values: values.map((value) => sign * value), order: values.map((value) => -value) };
}

/** The picks, less those of each geophone's fainter components, which may hold noise alone. */
export function clearestComponents(picks) {
  const best = new Map();
  for (const pick of picks) {
    const shared = ["x", "y", "z"].includes(pick.component) && pick.receiver_x !== null;
    const key = shared ? [pick.record, pick.receiver_x, pick.receiver_y, pick.receiver_elevation].join() : pick;
    if (!best.has(key) || (pick.snr_db ?? -Infinity) > (best.get(key).snr_db ?? -Infinity)) best.set(key, pick);
  }
  return [...best.values()];
}

/** `end` is the one that varies. `number` names the column by which rows are known. */
function assemble(traces, picks, end, number, baseline) {
  const [samplesOf, baselineOf] = [split(traces), baseline && split(baseline)];
  const spread = spreadOf(picks, end);
  const rows = picks.map((pick, row) => ({
    pick,
    arrival_s: pick.time_s, // as loaded, so that dragging a pick does not rescale its trace
    start: 1e3 * traces.first_sample_time_s[row],
    samples: samplesOf(row),
    baseline: baseline && pick.baseline_record ? { samples: baselineOf(row), time_s: baseline.time_s[row] } : null,
    label: `${pick[number]}${pick.component.replace("p", "")}${spread ? ` · ${fixed(spread.values[row])}` : ""}`,
    order: spread?.order[row] ?? row,
  }));
  const step = 1e3 * traces.interval_s;
  return {
    step,
    period: 1e3 / median(clearestComponents(picks).map((pick) => pick.dominant_hz)) || 20 * step,
    axis: `${number === "record" ? "Record" : "Channel"}${spread ? ` · ${end} ${spread.name} (m)` : ""}`,
    rows: rows.sort((one, other) => one.order - other.order),
  };
}

/** A record's facts and picks, and its gather or else the reason why it has none. */
export async function loadRecord(record) {
  const path = `records/${record}`;
  const [detail, { picks }] = await Promise.all([get(path), get(`${path}/picks`)]);
  if (detail.failure) return { detail, picks, why: `Record ${record} was set aside: ${detail.failure}` };
  if (!detail.verdict) return { detail, picks, why: `Record ${record} is waiting for QC` };
  const [traces, baseline] = await Promise.all([
    get(`${path}/traces?encoding=base64`),
    picks.some((pick) => pick.baseline_record) && get(`${path}/baseline`).catch(() => null),
  ]);
  return { detail, picks, gather: assemble(traces, picks, "receiver", "channel", baseline) };
}

export async function loadCommon(record, channel, common) {
  const found = await get(`records/${record}/gather?common=${common}&channel=${channel}`);
  const gather = assemble(found, found.picks, common === "source" ? "receiver" : "source", "record");
  return { gather, total: found.total };
}
