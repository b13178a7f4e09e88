// Two pens with one interface, so that the same code draws on the screen and into an SVG file.
// A style is {colour, alpha, width, dash}. A `trace` gets a path with moveTo, lineTo, rect and arc.
"use strict";
{
  const fs = window.fsboardParts;
  const FONT = "Inter, system-ui, Helvetica, Arial, sans-serif";
  const FONT_SIZE = 11;
  const CANVAS_FONT = `500 ${FONT_SIZE}px ${FONT}`;
  const ruler = document.createElement("canvas").getContext("2d");
  ruler.font = CANVAS_FONT;

  fs.textWidth = (text) => ruler.measureText(text).width;

  fs.CanvasPen = class {
    /** Clears the canvas, and fits it to the frame and the screen's density. */
    constructor(canvas, { width, height, ink }) {
      const density = window.devicePixelRatio;
      const size = [width, height].map((side) => Math.round(side * density));
      if (canvas.width !== size[0] || canvas.height !== size[1])
        [canvas.width, canvas.height] = size;
      this.halo = ink.surface;
      this.context = canvas.getContext("2d");
      this.context.setTransform(density, 0, 0, density, 0, 0);
      this.context.clearRect(0, 0, width, height);
    }

    #begin({ colour, alpha = 1, width = 1, dash = [] }) {
      const { context } = this;
      Object.assign(context, { strokeStyle: colour, fillStyle: colour, globalAlpha: alpha });
      Object.assign(context, { lineWidth: width, lineJoin: "round" });
      context.setLineDash(dash);
      context.beginPath();
      return context;
    }

    stroke(style, trace) {
      trace(this.#begin(style));
      this.context.stroke();
    }

    fill(style, trace) {
      trace(this.#begin(style));
      this.context.fill();
    }

    /** Each of [x, y, width, height] on its own, which is far quicker than one path of them. */
    rects(style, rects) {
      const context = this.#begin(style);
      for (const rect of rects) context.fillRect(...rect);
    }

    text({ colour, anchor = "start", halo = this.halo }, x, y, text) {
      const context = this.#begin({ colour, width: 3 });
      Object.assign(context, { font: CANVAS_FONT, strokeStyle: halo });
      context.textAlign = anchor === "middle" ? "center" : anchor;
      context.strokeText(text, x, y);
      context.fillText(text, x, y);
    }

    clip({ left, top, right, bottom }, draw) {
      this.context.save();
      this.context.beginPath();
      this.context.rect(left, top, right - left, bottom - top);
      this.context.clip();
      draw();
      this.context.restore();
    }
  };

  fs.SvgPen = class {
    static clips = 0;

    constructor(parent, { ink }) {
      this.parent = parent;
      this.halo = ink.surface;
    }

    #add(tag, attributes, parent = this.parent) {
      return parent.appendChild(fs.svgElement(tag, attributes));
    }

    stroke({ colour, alpha = 1, width = 1, dash }, trace) {
      const line = { stroke: colour, "stroke-width": width, "stroke-dasharray": dash?.join(" ") };
      this.#add("path", {
        d: outline(trace),
        fill: "none",
        opacity: alpha,
        "stroke-linejoin": "round",
        ...line,
      });
    }

    fill({ colour, alpha = 1 }, trace) {
      this.#add("path", { d: outline(trace), fill: colour, opacity: alpha });
    }

    rects(style, rects) {
      this.fill(style, (path) => rects.forEach((rect) => path.rect(...rect)));
    }

    text({ colour, anchor = "start", halo = this.halo }, x, y, text) {
      const font = {
        "font-family": FONT,
        "font-size": FONT_SIZE,
        "font-weight": 500,
        "text-anchor": anchor,
      };
      // Two elements, since some drawing programs ignore paint-order.
      for (const paint of [
        { fill: halo, stroke: halo, "stroke-width": 3, "stroke-linejoin": "round" },
        { fill: colour },
      ]) {
        this.#add("text", { x, y, ...font, ...paint }).textContent = text;
      }
    }

    clip({ left, top, right, bottom }, draw) {
      const [outer, id] = [this.parent, `fs-clip-${++fs.SvgPen.clips}`];
      this.#add(
        "rect",
        { x: left, y: top, width: right - left, height: bottom - top },
        this.#add("clipPath", { id }),
      );
      this.parent = this.#add("g", { "clip-path": `url(#${id})` });
      draw();
      this.parent = outer;
    }
  };

  function outline(trace) {
    let d = "";
    const add = (command, ...numbers) =>
      (d += command + numbers.map((n) => +n.toFixed(2)).join(" "));
    trace({
      moveTo: (x, y) => add("M", x, y),
      lineTo: (x, y) => add("L", x, y),
      rect: (x, y, width, height) =>
        add("M", x, y) + add("l", width, 0, 0, height, -width, 0, 0, -height),
      arc: (x, y, r) => add("A", r, r, 0, 1, 0, x - r, y, r, r, 0, 1, 0, x + r, y),
    });
    return d;
  }
}
