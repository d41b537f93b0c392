// Painting a gather: time runs to the right, and row r lies along y = r.
import { colourScale } from "../plots/colours.js";
import { clamp } from "../plots/numbers.js";

const WIDEST_SWING = 0.95; // rows
const greys = colourScale(["#ffffff", "#777777", "#000000"], [-1, 1]);

function wigglePath(painter, row, { values, scale }, start, step) {
  const { xRange, width } = painter;
  const first = Math.max(0, Math.floor((xRange[0] - start) / step));
  const last = Math.min(values.length - 1, Math.ceil((xRange[1] - start) / step));
  const stride = Math.max(1, Math.floor((last - first) / width));
  const y = (value) => painter.y(row - clamp(0.55 * scale * value, -WIDEST_SWING, WIDEST_SWING));
  const path = new Path2D();
  path.moveTo(painter.x(start + first * step), painter.y(row));
  for (let index = first; index <= last; index += stride) {
    // Where samples share a pixel, both extremes are drawn, so that no peak is lost.
    let [low, high] = [values[index], values[index]];
    for (let next = index + 1; next < index + stride && next <= last; next++) {
      low = Math.min(low, values[next]);
      high = Math.max(high, values[next]);
    }
    const x = painter.x(start + index * step);
    path.lineTo(x, y(low));
    if (high > low) path.lineTo(x, y(high));
  }
  path.lineTo(painter.x(start + last * step), painter.y(row));
  return path;
}

export function drawWiggle(painter, row, trace, start, step, colour, isFilled) {
  const path = wigglePath(painter, row, trace, start, step);
  const pen = painter.begin(colour, 1.2, isFilled ? [] : [4, 2]);
  pen.stroke(path);
  if (!isFilled) return;
  pen.save();
  pen.rect(0, 0, painter.width, painter.y(row));
  pen.clip();
  pen.globalAlpha = 0.55;
  pen.fill(path);
  pen.restore();
}

export function drawDensity(painter, rows, step) {
  const [from, to] = painter.xRange;
  painter.boxes((box) => {
    for (const { index, start, shown } of rows) {
      const [top, bottom] = [painter.y(index - 0.5), painter.y(index + 0.5)];
      for (let x = 0; x < painter.width; x++) {
        const value = shown.values[Math.round((from + ((to - from) * (x + 0.5)) / painter.width - start) / step)];
        if (value !== undefined) box(x, top, x + 1, bottom, greys(value * shown.scale));
      }
    }
  });
}

/** An automatic pick is a bar over its error; a manual one has a diamond; the baseline's is a ring. */
export function drawPick(painter, row, pick, baseline) {
  const [y, half] = [painter.y(row), clamp(0.42 * (painter.y(1) - painter.y(0)), 1.5, 22)];
  if (baseline?.time_s != null) {
    const pen = painter.begin("baseline", 2);
    pen.arc(painter.x(1e3 * baseline.time_s), y, Math.min(half, 4), 0, 2 * Math.PI);
    pen.stroke();
  }
  if (pick.time_s === null) return;
  const x = painter.x(1e3 * pick.time_s);
  const error = painter.x(1e3 * (pick.time_s + pick.error_s)) - x;
  const pen = painter.begin(pick.manual ? "manual" : "pick");
  pen.globalAlpha = 0.2;
  pen.fillRect(x - error, y - half, 2 * error, 2 * half);
  pen.globalAlpha = 1;
  pen.fillRect(x - 1.25, y - half, 2.5, 2 * half);
  if (!pick.manual) return;
  for (const [across, down] of [[-6, 0], [0, -6], [6, 0], [0, 6]]) pen.lineTo(x + across, y + down);
  pen.fill();
}
