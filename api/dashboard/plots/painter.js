// Drawing in a plot's own units.
import { themed } from "./colours.js";

const OVERLAP = 0.05; // pixels, so that rounding opens no seam between neighbours

export class Painter {
  constructor(pen, width, height, x, y, down) {
    Object.assign(this, { pen, width, height, xRange: x, yRange: y });
    this.x = (value) => ((value - x[0]) / (x[1] - x[0])) * width;
    this.y = (value) => ((down ? value - y[0] : y[1] - value) / (y[1] - y[0])) * height;
  }

  /** Start a path in one of the theme's colours. */
  begin(colour, width = 1, dashes = []) {
    const { pen } = this;
    pen.strokeStyle = pen.fillStyle = colour[0] === "#" ? colour : themed(colour);
    pen.lineWidth = width;
    pen.lineJoin = "round";
    pen.setLineDash(dashes);
    pen.beginPath();
    return pen;
  }

  /** A line that breaks where a value is missing. */
  line(xs, ys, ...style) {
    const pen = this.begin(...style);
    let isBroken = true;
    for (let index = 0; index < xs.length; index++) {
      const isMissing = !Number.isFinite(xs[index]) || !Number.isFinite(ys[index]);
      if (!isMissing) pen[isBroken ? "moveTo" : "lineTo"](this.x(xs[index]), this.y(ys[index]));
      isBroken = isMissing;
    }
    pen.stroke();
  }

  /** Paint many small boxes at once, far quicker than the canvas would. `paint` gets box(x0, y0, x1, y1, pixel), in pixels. */
  boxes(paint) {
    const [width, height] = [Math.ceil(this.width), Math.ceil(this.height)];
    const image = new ImageData(width, height);
    const pixels = new Uint32Array(image.data.buffer);
    paint((x0, y0, x1, y1, colour) => {
      const left = Math.round(Math.min(x0, x1) - OVERLAP);
      const top = Math.round(Math.min(y0, y1) - OVERLAP);
      const right = Math.min(width, Math.max(left + 1, Math.round(Math.max(x0, x1))));
      const bottom = Math.min(height, Math.max(top + 1, Math.round(Math.max(y0, y1))));
      for (let row = Math.max(0, top); row < bottom; row++) {
        for (let column = Math.max(0, left); column < right; column++) pixels[row * width + column] = colour;
      }
    });
    const sheet = Object.assign(document.createElement("canvas"), { width, height });
    sheet.getContext("2d").putImageData(image, 0, 0);
    this.pen.imageSmoothingEnabled = false;
    this.pen.drawImage(sheet, 0, 0);
  }

  dots(xs, ys, colourOf) {
    const radius = xs.length > 3000 ? 1 : 2;
    this.boxes((box) => {
      for (let index = 0; index < xs.length; index++) {
        const x = this.x(xs[index]);
        const y = this.y(ys[index]);
        if (Number.isFinite(x + y)) box(x - radius, y - radius, x + radius, y + radius, colourOf(index));
      }
    });
  }

  /** Text with a rim in the background's colour, to be read over anything. */
  label(text, x, y, colour, align = "left") {
    const pen = this.begin("card", 4);
    Object.assign(pen, { font: "bold 12px system-ui, sans-serif", textAlign: align, textBaseline: "middle" });
    pen.strokeText(text, x, y);
    this.begin(colour).fillText(text, x, y);
  }
}
