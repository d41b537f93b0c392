// The whole survey as columns, and the measures and axes that come from them.
import { extent, median, quantiles, verticalAxis } from "../../plots/numbers.js";
import { get, unpack } from "../../shell/api.js";

export const MEASURES = {
  time_s: { label: "First break (ms)", scale: 1e3 },
  velocity: { label: "Apparent velocity (m/s)" },
  snr_db: { label: "S/N (dB)" },
  dominant_hz: { label: "Frequency (Hz)" },
  error_s: { label: "Pick error (ms)", scale: 1e3 },
  nrms_percent: { label: "NRMS (%)" },
  aligned_nrms_percent: { label: "Aligned NRMS (%)" },
  predictability_percent: { label: "Predictability (%)" },
  shift_s: { label: "Shift (ms)", scale: 1e3, isSigned: true },
  amplitude_ratio: { label: "Amplitude ratio" },
  verdict: { label: "Verdict" },
};

const AXES = ["elevation", "x", "y"];
const POSITIONS = ["source", "receiver"].flatMap((end) => AXES.map((axis) => `${end}_${axis}`));

/** A distance between neighbouring positions, short enough that few cells overlap. */
function spacing(values) {
  const centimetres = new Set();
  for (let row = 0; row < values.length; row++) centimetres.add(Math.round(100 * values[row]));
  const places = Float64Array.from(centimetres).filter(Number.isFinite).sort();
  const gaps = places.slice(1).map((place, index) => place - places[index]);
  const usual = median(gaps);
  return quantiles(gaps.filter((gap) => gap > usual / 4), 0.2)[0] / 100 || 1;
}

/** The coordinate in which one end varies most. An end that has not moved yet follows the other. */
function positionAxis(columns, end, other) {
  const widest = (which) => {
    const spans = AXES.map((axis) => extent(columns[`${which}_${axis}`])).map(([low, high]) => high - low || 0);
    return Math.max(...spans) > 0 ? AXES[spans.indexOf(Math.max(...spans))] : null;
  };
  const axis = widest(end) ?? widest(other) ?? "elevation";
  const given = columns[`${end}_${axis}`];
  const { name, sign, down } = axis === "elevation" ? verticalAxis(given) : { name: axis, sign: 1, down: true };
  const values = given.map((value) => sign * value);
  return { label: `${end[0].toUpperCase()}${end.slice(1)} ${name} (m)`, values, down, step: spacing(values) };
}

/** The straight ray's angle above level or, on flat ground, its azimuth. */
function angleAxis(up, east, north, across) {
  const degrees = (ys, xs) => ys.map((y, row) => (180 / Math.PI) * Math.atan2(y, xs[row]));
  if (up.some((rise) => Math.abs(rise) > 0)) return { label: "Angle of the ray above level (°)", values: degrees(up, across) };
  return { label: "Azimuth, from y towards x (°)", values: degrees(east, north) };
}

export async function loadTable(measure) {
  const names = ["record", "channel", ...POSITIONS, "time_s", ...(measure === "velocity" ? [] : [measure])];
  const { traces, columns: packed, origins } = await get(`columns?${names.map((name) => `name=${name}`).join("&")}`);
  const columns = {};
  for (const [name, text] of Object.entries(packed)) {
    const [values, origin] = [new Float64Array(unpack(text)), origins[name]];
    columns[name] = origin ? values.map((value) => value + origin) : values;
  }
  const [up, east, north] = AXES.map((axis) => {
    const sources = columns[`source_${axis}`];
    return columns[`receiver_${axis}`].map((value, row) => value - sources[row]);
  });
  const across = east.map((value, row) => Math.sqrt(value ** 2 + north[row] ** 2));
  const distance = across.map((value, row) => Math.sqrt(value ** 2 + up[row] ** 2));
  columns.velocity = distance.map((value, row) => (columns.time_s[row] > 0 && value > 0 ? value / columns.time_s[row] : NaN));
  const { scale = 1 } = MEASURES[measure];
  const byNumber = {
    x: { label: "Channel", values: columns.channel, step: 1 },
    y: { label: "Record", values: columns.record, step: 1, down: true },
  };
  const isPlaced = distance.some(Number.isFinite);
  return {
    ...columns,
    traces,
    measure,
    values: columns[measure].map((value) => scale * value),
    distance,
    angle: angleAxis(up, east, north, across),
    isPlaced,
    byNumber,
    byPosition: isPlaced ? { x: positionAxis(columns, "receiver", "source"), y: positionAxis(columns, "source", "receiver") } : byNumber,
  };
}
