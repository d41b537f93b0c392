// The trend of a measure through the survey, and the scatter plots that show up wrong picks and positions.
import { faded, legendKey, pixel, themed } from "../../plots/colours.js";
import { extent, median, padded, quantiles } from "../../plots/numbers.js";
import { brief } from "../../shell/format.js";
import { MEASURES } from "./table.js";

export function trendPicture({ record, values, measure }) {
  const [records, medians] = [[], []];
  for (let first = 0, row = 1; row <= record.length; row++) {
    if (record[row] === record[first]) continue;
    records.push(record[first]);
    medians.push(median(values.subarray(first, row)));
    first = row;
  }
  const verdicts = { ticks: () => [0, 1, 2], text: (value) => ["keep", "check", "reshoot"][value], range: [-0.3, 2.3], size: 54 };
  return {
    x: { label: "Record", range: padded(extent(records), 0.02) },
    y: { label: MEASURES[measure].label, ...(measure === "verdict" ? verdicts : { range: padded(quantiles(values, 0.002, 0.998)) }) },
    draw(painter) {
      const [colour, accent] = [faded(pixel(themed("quiet")), 0.45), pixel(themed("accent"))];
      painter.dots(record, values, () => colour);
      if (painter.x(1) - painter.x(0) < 0.25) painter.dots(records, medians, () => accent); // a line would be a smear
      else painter.line(records, medians, "accent", 1.5);
    },
    describe: ({ x, y }) => `Record ${Math.round(x)} · ${brief(y)}`,
    legend: [legendKey("▪", "quiet", "trace"), legendKey("━", "accent", "median of the record")],
  };
}

/** `x` and `y` are {label, values, range}. The dots have the map's colours. */
export function scatterPicture(x, y, { colourOf, legend }) {
  const withRange = (axis) => ({ label: axis.label, range: padded(axis.range ?? extent(axis.values)) });
  return {
    x: withRange(x),
    y: withRange(y),
    draw: (painter) => painter.dots(x.values, y.values, colourOf),
    describe: (place) => `${brief(place.x)} · ${brief(place.y)}`,
    legend: legend.map((key) => key.cloneNode?.(true) ?? key),
  };
}

/** The row of the dot nearest to a place, or -1 with none near. */
export function dotAt(xs, ys, place) {
  let [best, least] = [-1, 15];
  xs.forEach((x, row) => {
    const distance = Math.hypot((x - place.x) / place.xPerPixel, (ys[row] - place.y) / place.yPerPixel);
    if (distance < least) [best, least] = [row, distance];
  });
  return best;
}
