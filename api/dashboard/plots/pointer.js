// Mouse, pen and finger on a plot: drag a box to zoom, tap, hover, or drag what the plot lets one grab.
import { clamp } from "./numbers.js";

const LEAST_DRAG = 12; // pixels

export function followPointer(plot, chart) {
  const { over } = chart;
  let start = null;
  let grabbed = null;

  function place(event) {
    const frame = over.getBoundingClientRect();
    const left = clamp(event.clientX - frame.left, 0, frame.width);
    const top = clamp(event.clientY - frame.top, 0, frame.height);
    const xPerPixel = (chart.scales.x.max - chart.scales.x.min) / frame.width;
    const yPerPixel = (chart.scales.y.max - chart.scales.y.min) / frame.height;
    return { left, top, x: chart.posToVal(left, "x"), y: chart.posToVal(top, "y"), xPerPixel, yPerPixel };
  }

  // A drag along one axis zooms that axis alone.
  const dragged = (end) => [Math.abs(end.left - start.left) > LEAST_DRAG, Math.abs(end.top - start.top) > LEAST_DRAG];

  function showBox(end) {
    const [inX, inY] = dragged(end);
    if (!inX && !inY) return;
    const [left, width] = inX ? [Math.min(start.left, end.left), Math.abs(end.left - start.left)] : [0, over.clientWidth];
    const [top, height] = inY ? [Math.min(start.top, end.top), Math.abs(end.top - start.top)] : [0, over.clientHeight];
    chart.setSelect({ left, top, width, height }, false);
  }

  function finish() {
    start = grabbed = null;
    chart.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
  }

  over.onpointerdown = (event) => {
    if (event.button) return;
    over.setPointerCapture(event.pointerId);
    start = place(event);
    grabbed = plot.onGrab?.(start);
  };
  over.onpointermove = (event) => {
    const here = place(event);
    if (grabbed) grabbed.move(here);
    else if (start) showBox(here);
    plot.describe(here);
  };
  over.onpointerup = (event) => {
    if (!start) return;
    const end = place(event);
    const [inX, inY] = dragged(end);
    const between = (axis) => [Math.min(start[axis], end[axis]), Math.max(start[axis], end[axis])];
    if (grabbed) grabbed.drop(end);
    else if (inX || inY) plot.zoomTo({ ...plot.zoom, ...(inX && { x: between("x") }), ...(inY && { y: between("y") }) });
    else plot.onTap?.(end);
    plot.describe(end);
    finish();
  };
  over.onpointercancel = () => {
    grabbed?.cancel();
    finish();
  };
  over.onpointerleave = (event) => event.pointerType === "mouse" && plot.describe(null);
  over.ondblclick = () => plot.zoomTo({});
}
