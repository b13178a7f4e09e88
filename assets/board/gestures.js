// The pointer in a view: hover, click, box and lasso. Plotly keeps only zooming and the axes.
"use strict";
{
  const fs = window.fsboardParts;
  const { state } = fs;
  const LEAST_DRAG = 4; // pixels: anything shorter is a click
  const FLAT = 8; // a box flatter than this takes the whole height
  const EDGE = 4; // a line on the plot's very edge can still be hit
  const DOUBLE_CLICK = 400; // ms
  let tooltip;

  const apart = ([x1, y1], [x2, y2]) => Math.hypot(x2 - x1, y2 - y1);

  fs.cancelDrag = () => false;

  fs.addGestures = (plot) => {
    const { area } = plot;
    let lastClick;
    const pointOf = (event) => {
      const { left, top } = area.getBoundingClientRect();
      return [event.clientX - left, event.clientY - top];
    };
    const inPlot = (event) => {
      const [[x, y], { frame }] = [pointOf(event), plot];
      return (
        frame &&
        x >= frame.edge - EDGE &&
        x <= frame.right + EDGE &&
        y >= 0 &&
        y <= frame.bottom + 1
      );
    };
    const brushes = () => state.tool === "select" || state.tool === "lasso";

    function click(event) {
      const [point, before] = [pointOf(event), lastClick];
      lastClick = { time: event.timeStamp, point, selection: state.selection };
      const isDouble =
        event.timeStamp - before?.time < DOUBLE_CLICK && apart(point, before.point) < LEAST_DRAG;
      if (isDouble && plot.isZoomed && !event.shiftKey) {
        fs.select(before.selection); // the first click was not meant to select
        return plot.resetZoom();
      }
      fs.choose(plot.kind.pick(plot.frame, ...point) || { units: [] }, event);
    }

    function drag(down) {
      const listening = new AbortController();
      const points = [pointOf(down)];
      const caught = (event) =>
        fs.tidyUnits(fs.combine(plot.kind.within(plot.frame, plot.brush), event, false));
      const end = () => {
        listening.abort();
        fs.cancelDrag = () => false;
        if (plot.brush) plot.invalidate("over");
        plot.brush = null;
      };
      fs.cancelDrag = () => {
        end();
        fs.set("preview", null);
        return true;
      };
      const listen = (type, listener) =>
        window.addEventListener(type, listener, { signal: listening.signal, capture: true });
      listen("pointercancel", fs.cancelDrag);
      listen("pointermove", (event) => {
        const point = pointOf(event);
        if (points.length === 1 && apart(point, points[0]) < LEAST_DRAG) return;
        points.push(point);
        hover(null);
        if (!brushes()) return;
        plot.brush = brushOf(plot, points);
        plot.invalidate("over");
        fs.set("preview", caught(event));
      });
      listen("pointerup", (event) => {
        if (plot.brush) fs.select(caught(event));
        else if (points.length === 1) click(down);
        end();
      });
    }

    area.addEventListener(
      "pointerdown",
      (event) => event.button === 0 && event.isPrimary && inPlot(event) && drag(event),
    );
    // Plotly must not start a selection of its own, nor keep a finger from scrolling the page.
    area.addEventListener(
      "mousedown",
      (event) => brushes() && inPlot(event) && event.stopPropagation(),
      true,
    );
    area.addEventListener("touchstart", (event) => brushes() && event.stopPropagation(), {
      capture: true,
      passive: true,
    });
    area.addEventListener("pointermove", (event) => {
      if (!event.buttons)
        hover(inPlot(event) && plot.kind.pick(plot.frame, ...pointOf(event)), event);
    });
    area.addEventListener("pointerleave", () => hover(null));
  };

  function brushOf({ frame, kind }, points) {
    const clamp = ([x, y]) => [
      Math.max(frame.left - EDGE, Math.min(frame.right + EDGE, x)),
      Math.max(frame.top - EDGE, Math.min(frame.bottom + EDGE, y)),
    ];
    if (state.tool === "lasso") return new fs.Brush(points.map(clamp));
    const [start, end] = [points[0], points.at(-1)].map(clamp);
    const flat = kind.spansHeight && Math.abs(end[1] - start[1]) < FLAT;
    return flat
      ? fs.Brush.box([start[0], frame.top], [end[0], frame.bottom])
      : fs.Brush.box(start, end);
  }

  function hover(hit, event) {
    const units = hit ? hit.units : [];
    if (String(units) !== String(state.hover)) fs.set("hover", units);
    tooltip ??= document.body.appendChild(fs.element("div", { id: "fs-tooltip", role: "tooltip" }));
    tooltip.hidden = !hit;
    if (!hit) return;
    const rows = hit.rows.flatMap(([name, value]) => [
      fs.element("dt", {}, name),
      fs.element("dd", {}, value),
    ]);
    tooltip.replaceChildren(fs.element("strong", {}, hit.title), fs.element("dl", {}, rows));
    const beside = (at, size, room) =>
      Math.max(4, at + 16 + size < room ? at + 16 : at - 12 - size);
    const left = beside(event.clientX, tooltip.offsetWidth, document.documentElement.clientWidth);
    tooltip.style.translate = `${left}px ${beside(event.clientY, tooltip.offsetHeight, window.innerHeight)}px`;
  }

  fs.on("search", () => hover(null));
  window.addEventListener("scroll", () => state.hover.length && hover(null), { passive: true });
}
