// Summaries of arrays that may hold NaN and null.

export function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (!Number.isFinite(value)) continue;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return low <= high ? [low, high] : [NaN, NaN];
}

export function quantiles(values, ...shares) {
  const known = new Float64Array(values.length);
  let count = 0;
  for (let index = 0; index < values.length; index++) if (Number.isFinite(values[index])) known[count++] = values[index];
  const sorted = known.subarray(0, count).sort();
  return shares.map((share) => sorted[Math.round(share * (sorted.length - 1))] ?? NaN);
}

export const median = (values) => quantiles(values, 0.5)[0];
export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

/** A range widened by a share of itself. It is never empty, nor so narrow that it shows only rounding. */
export function padded([low, high], share = 0.05) {
  if (!Number.isFinite(low + high)) return [0, 1];
  const margin = high > low ? share * Math.max(high - low, 0.02 * Math.abs(low)) : Math.abs(low) * 0.05 || 1;
  return [low - margin, high + margin];
}

/** The vertical axis for elevations: as depth where all lie at or under the datum. `sign` turns one into the other. */
export function verticalAxis(elevations) {
  return extent(elevations)[1] <= 0 ? { name: "depth", sign: -1, down: true } : { name: "elevation", sign: 1, down: false };
}
