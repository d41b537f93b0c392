// The depth-time gather, the time-depth curve, interval velocities and the corridor stack.
import { colourScale, legendKey } from "../../plots/colours.js";
import { extent, median, padded } from "../../plots/numbers.js";
import { fixed } from "../../shell/format.js";

const greys = colourScale(["#ffffff", "#777777", "#000000"], [-100, 100]);
const inMs = (times) => times.map((time) => (time === null ? NaN : 1e3 * time));
const depthAxis = (depths) => ({ label: "Depth below the source (m)", range: padded(extent(depths)), down: true });

export function gatherPicture({ depth_m, time_s, percent }, interval_s, gain) {
  const step = 1e3 * interval_s;
  const half = median(depth_m.slice(1).map((depth, level) => depth - depth_m[level])) / 2 || 1;
  return {
    x: { label: "Time (ms)", range: [0, step * percent[0].length] },
    y: depthAxis(depth_m),
    draw(painter) {
      painter.boxes((box) =>
        percent.forEach((trace, level) => {
          const [top, bottom] = [painter.y(depth_m[level] - half), painter.y(depth_m[level] + half)];
          trace.forEach((value, index) => box(painter.x((index - 0.5) * step), top, painter.x((index + 0.5) * step), bottom, greys(gain * value)));
        }),
      );
      painter.line(inMs(time_s), depth_m, "pick", 2);
    },
    describe: (place) => `${fixed(place.x)} ms · ${fixed(place.y)} m`,
    legend: [legendKey("━", "pick", "first break"), "black is positive"],
  };
}

export function timePicture({ depth_m, vertical_time_s }, depths) {
  const times = inMs(vertical_time_s);
  return {
    x: { label: "Vertical time (ms)", range: padded(extent(times)) },
    y: depthAxis(depths),
    draw: (painter) => painter.line(times, depth_m, "text", 2),
    describe: (place) => `${fixed(place.x)} ms · ${fixed(place.y)} m`,
  };
}

export function velocityPicture({ depth_m, interval_velocity, average_velocity }, depths) {
  const steps = depth_m.flatMap((depth, level) => [depth_m[level - 1] ?? 0, depth]);
  return {
    x: { label: "Velocity (m/s)", range: padded(extent([...interval_velocity, ...average_velocity]), 0.1) },
    y: depthAxis(depths),
    draw(painter) {
      painter.line(average_velocity, depth_m, "baseline", 2, [5, 3]);
      painter.line(interval_velocity.flatMap((velocity) => [velocity, velocity]), steps, "text", 2);
    },
    describe: (place) => `${fixed(place.x, 0)} m/s · ${fixed(place.y)} m`,
    legend: [legendKey("━", "text", "interval"), legendKey("╌", "baseline", "average")],
  };
}

export function corridorPicture({ two_way_time_s, amplitude }, firstTime_s) {
  const times = inMs(two_way_time_s);
  const most = extent(amplitude.map(Math.abs))[1] || 1;
  return {
    x: { label: "Reflection coefficient", range: [-1.1 * most, 1.1 * most] },
    y: { label: "Two-way time (ms)", range: [1.8e3 * firstTime_s, times.at(-1)], down: true },
    draw(painter) {
      painter.line([0, 0], painter.yRange, "quiet");
      painter.line(amplitude, times, "text", 1.5);
    },
    describe: (place) => `${fixed(place.y)} ms`,
  };
}
