// Every plot is one of these: uPlot makes the axes, and a `draw` function paints inside them.
import { button, element, fill } from "../shell/dom.js";
import { themed } from "./colours.js";
import { Painter } from "./painter.js";
import { followPointer } from "./pointer.js";

const FONT = "12px system-ui, sans-serif";
const CORNERS = [[0, 1], [0, 1]]; // uPlot wants data, though it draws none

export class Plot {
  zoom = {};
  #chart = null;
  #axes = "";
  #picture = null;
  #isBehind = false; // asked to draw while hidden
  #frame = element("div.frame");
  #message = element("p.message", {}, "Loading…");
  #readout = element("output");
  #legend = element("div.legend");
  #reset = button("Reset zoom", "0", () => this.zoomTo({}));

  constructor(name) {
    this.#reset.hidden = true;
    const area = element("div.area", {}, this.#frame, this.#message, this.#readout, this.#reset);
    this.node = element("figure.plot", { "aria-label": name }, area, this.#legend);
    const fits = () => !this.#isBehind && this.#chart?.width === area.clientWidth && this.#chart.height === area.clientHeight;
    new ResizeObserver(() => fits() || this.redraw()).observe(area);
    addEventListener("themechange", () => this.redraw());
  }

  /** `picture` is {x, y, draw(painter), legend, describe(place)}. An axis is {label, range, down, ticks, text, size}. */
  show(picture) {
    if (["x", "y"].some((axis) => picture[axis].label !== this.#picture?.[axis].label)) this.zoom = {};
    this.#picture = picture;
    this.#message.hidden = true;
    fill(this.#legend, picture.legend ?? []);
    this.redraw();
  }

  /** Show these words in place of a picture. */
  say(text) {
    this.#chart?.destroy();
    this.#chart = this.#picture = null;
    this.#message.textContent = text;
    this.#message.hidden = false;
    this.#reset.hidden = true;
    fill(this.#legend);
    fill(this.#readout);
  }

  zoomTo(zoom) {
    this.zoom = zoom;
    this.redraw();
  }

  describe(place) {
    this.#readout.textContent = (place && this.#picture?.describe?.(place)) || "";
  }

  redraw() {
    const size = { width: this.#frame.clientWidth, height: this.#frame.clientHeight };
    this.#isBehind = size.width < 120 || size.height < 60;
    if (!this.#picture || this.#isBehind) return;
    const { x, y } = this.#picture;
    const axes = JSON.stringify([x.label, y.label, y.down, y.size, themed("text")]);
    this.#reset.hidden = !(this.zoom.x || this.zoom.y);
    if (this.#chart && axes === this.#axes) {
      if (size.width !== this.#chart.width || size.height !== this.#chart.height) this.#chart.setSize(size);
      this.#chart.setData(CORNERS);
      return;
    }
    this.#axes = axes;
    this.#chart?.destroy();
    this.#chart = new uPlot(this.#options(size), CORNERS, this.#frame);
    followPointer(this, this.#chart);
  }

  #range(axis) {
    return this.zoom[axis] ?? this.#picture?.[axis].range ?? [0, 1];
  }

  #options(size) {
    const axis = (name, sizes) => {
      const { label, ticks, text } = this.#picture[name];
      const plain = (value) => String(+value.toPrecision(10));
      return {
        ...sizes,
        label,
        font: FONT,
        labelFont: FONT,
        labelSize: 16,
        gap: 3,
        stroke: themed("quiet"),
        grid: { stroke: themed("grid"), width: 1 },
        ticks: { stroke: themed("line"), width: 1, size: 4 },
        values: (_, values) => values.map((value) => ((text && this.#picture?.[name].text) || plain)(value)),
        ...(ticks && { splits: (chart, _, low, high) => this.#picture?.[name].ticks(low, high, chart.height) ?? [] }),
      };
    };
    return {
      ...size,
      padding: [8, 20, 0, 0], // room for half of a five-digit label
      legend: { show: false },
      cursor: { show: false },
      scales: {
        x: { time: false, range: () => this.#range("x") },
        y: { dir: this.#picture.y.down ? -1 : 1, range: () => this.#range("y") },
      },
      axes: [axis("x", { size: 22, space: size.width < 320 ? 42 : 64 }), axis("y", { size: this.#picture.y.size ?? 44, space: size.height < 300 ? 22 : 44 })],
      series: [{}, { paths: () => null, points: { show: false } }],
      hooks: { draw: [(chart) => this.#paint(chart)] },
    };
  }

  #paint(chart) {
    if (chart !== this.#chart) return;
    const { ctx: pen, bbox } = chart;
    const [width, height] = [bbox.width / uPlot.pxRatio, bbox.height / uPlot.pxRatio];
    pen.save();
    pen.setTransform(uPlot.pxRatio, 0, 0, uPlot.pxRatio, bbox.left, bbox.top);
    pen.beginPath();
    pen.rect(0, 0, width, height);
    pen.clip();
    this.#picture.draw(new Painter(pen, width, height, this.#range("x"), this.#range("y"), this.#picture.y.down));
    pen.restore();
  }
}
