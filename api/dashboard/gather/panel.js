// A gather with its display controls, as the Live, Survey and Picks views show it.
import { legendKey } from "../plots/colours.js";
import { extent, median } from "../plots/numbers.js";
import { Plot } from "../plots/plot.js";
import { button, element, isOn, toggle } from "../shell/dom.js";
import { fixed } from "../shell/format.js";
import { drawDensity, drawPick, drawWiggle } from "./drawing.js";
import { automaticGain, bandPass, centred } from "./signal.js";

const GAIN_STEP_DB = 3;
const AGC_PERIODS = 3;
const MOST_BOOST = 8; // of a weak first arrival, beside what follows it
const LABEL_HEIGHT = 17; // pixels

const isFaint = (pick) => /dead|weak/.test(pick.flags);

export class GatherPanel {
  plot = new Plot("Decoded traces with their first breaks");
  gather = null;
  marked = null; // the {record, channel} to highlight
  #gainDb = 0;

  constructor() {
    const render = () => this.render();
    const corner = (name, placeholder) => element("input", { type: "number", min: 0, step: "any", "aria-label": name, placeholder, oninput: render });
    const gain = element("span.gain", {}, "0 dB");
    const amplify = (change) => () => {
      gain.textContent = `${(this.#gainDb += change)} dB`;
      render();
    };
    this.density = toggle("Density", "w", false, render);
    this.agc = toggle("AGC", "g", false, render);
    this.baseline = toggle("Baseline", "b", true, render);
    this.whole = toggle("Whole trace", "f", false, () => (this.plot.zoomTo({}), render()));
    this.corners = [corner("Low cut (Hz)", "low"), corner("High cut (Hz)", "high")];
    this.tools = [
      element("span.group", {}, this.density, this.agc, this.baseline, this.whole),
      element("span.group", {}, button("−", "-", amplify(-GAIN_STEP_DB), "Less gain"), gain, button("+", "+", amplify(GAIN_STEP_DB), "More gain")),
      element("span.group", {}, "Filter", this.corners, "Hz"),
    ];
  }

  /** Show a gather or, with none, the reason. */
  show(gather, why) {
    if (gather?.rows.length !== this.gather?.rows.length) delete this.plot.zoom.y;
    this.gather = gather;
    if (!gather) return this.plot.say(why);
    this.window = this.#firstArrivals();
    this.render();
  }

  rowAt(place) {
    return this.gather?.rows[Math.round(place.y)];
  }

  #wholeTrace() {
    const { rows, step } = this.gather;
    return extent(rows.flatMap(({ start, samples }) => [start, start + step * samples.length]));
  }

  #firstArrivals() {
    const { rows, period } = this.gather;
    const times = rows.flatMap(({ pick, baseline }) => [pick.time_s ?? NaN, baseline?.time_s ?? NaN]);
    const [first, last] = extent(times).map((time) => 1e3 * time);
    const whole = this.#wholeTrace();
    const [from, to] = [Math.max(whole[0], first - 4 * period), Math.min(whole[1], last + 9 * period)];
    return from < to ? [from, to] : whole;
  }

  #conditioned(samples, start, range, pick_s) {
    const { step, period } = this.gather;
    const values = centred(samples);
    bandPass(values, ...this.corners.map((input) => (input.value * step) / 1e3));
    if (isOn(this.agc)) automaticGain(values, Math.ceil((AGC_PERIODS * period) / 2 / step));
    const peakIn = (times) => {
      const [low, high] = extent(values.subarray(...times.map((time) => Math.max(0, (time - start) / step))));
      return Math.max(high, -low) || 0;
    };
    if (pick_s === null || isOn(this.whole)) return { values, peak: peakIn(range) };
    return { values, peak: Math.max(peakIn([1e3 * pick_s, 1e3 * pick_s + period]), peakIn(range) / MOST_BOOST) };
  }

  render() {
    if (!this.gather) return;
    const { axis, rows: given } = this.gather;
    const range = isOn(this.whole) ? this.#wholeTrace() : this.window;
    this.baseline.hidden = !given.some((row) => row.baseline);
    const withBaseline = isOn(this.baseline) && !this.baseline.hidden;
    const rows = given.map((row, index) => ({
      ...row,
      index,
      shown: this.#conditioned(row.samples, row.start, range, row.arrival_s),
      behind: withBaseline && row.baseline && this.#conditioned(row.baseline.samples, row.start, range, row.baseline.time_s),
    }));
    // Each trace is scaled to its own first arrival, but a dead one must look dead.
    const [gain, usual] = [10 ** (this.#gainDb / 20), median(rows.map(({ shown }) => shown.peak))];
    for (const { pick, shown, behind } of rows) {
      shown.scale = gain / (Math.max(shown.peak, isFaint(pick) ? usual : 0) || 1);
      if (behind) behind.scale = gain / (behind.peak || 1);
    }
    const ticks = (low, high, height) => {
      const every = Math.ceil(((high - low) * LABEL_HEIGHT) / (height - 46));
      return rows.map(({ index }) => index).filter((index) => index >= low && index <= high && index % every === 0);
    };
    const size = 12 + 6.5 * extent(rows.map(({ label }) => label.length))[1];
    this.plot.show({
      x: { label: "Time (ms)", range },
      y: { label: axis, range: [-0.8, rows.length - 0.3], down: true, ticks, text: (index) => rows[index]?.label, size },
      draw: (painter) => this.#draw(painter, rows),
      describe: (place) => this.#describe(place),
      legend: [
        legendKey("┃", "pick", "first break"),
        legendKey("◆", "manual", "manual pick"),
        withBaseline && legendKey("○ ╌╌", "baseline", "baseline"),
      ],
    });
  }

  #draw(painter, all) {
    const { step } = this.gather;
    const rows = all.filter(({ index }) => index > painter.yRange[0] - 1 && index < painter.yRange[1] + 1);
    const height = painter.y(1) - painter.y(0);
    if (isOn(this.density)) drawDensity(painter, rows, step);
    for (const { index, pick, start, shown, behind } of rows) {
      if (pick.record === this.marked?.record && pick.channel === this.marked?.channel) {
        painter.begin("marked").fillRect(0, painter.y(index - 0.5), painter.width, Math.max(2, height));
      }
      if (behind) drawWiggle(painter, index, behind, start, step, "baseline", false);
      if (!isOn(this.density)) drawWiggle(painter, index, shown, start, step, pick.flags ? "check" : "trace", true);
    }
    for (const { index, pick, behind, baseline } of rows) {
      drawPick(painter, index, pick, behind ? baseline : null);
      if (pick.flags && height > 7) painter.label(`▲ ${pick.flags.replaceAll(";", ", ")}`, 4, painter.y(index) - 7, "check");
    }
  }

  #describe(place) {
    const pick = this.rowAt(place)?.pick;
    if (!pick) return "";
    const parts = [
      `${fixed(place.x, 2)} ms`,
      `record ${pick.record}, channel ${pick.channel}`,
      pick.time_s === null ? "no pick" : `pick ${fixed(1e3 * pick.time_s, 2)} ms`,
      pick.snr_db !== null && `S/N ${fixed(pick.snr_db, 0)} dB`,
      pick.shift_s !== null && `shift ${fixed(1e3 * pick.shift_s, 2)} ms`,
    ];
    return parts.filter(Boolean).join(" · ");
  }
}
