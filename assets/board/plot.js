// One view: a plotly figure for what stays still, and three canvases for the rest.
//   under  the mass of faint lines, and the fit at the cursor
//   marks  the selection and the groups
//   over   the cursor, the hovered unit and the brush
// Selecting repaints `marks` alone, so plotly never redraws for it. What each canvas shows, and
// what the pointer hits, is up to the view's kind: see the files kind-*.js.
"use strict";
{
  const fs = window.fsboardParts;
  const { state } = fs;
  const LAYERS = ["under", "marks", "over"];

  fs.plots = {};

  class Plot {
    zoom = {};
    frame = null;
    brush = null;
    stale = new Set();

    constructor(card) {
      this.card = card;
      this.id = card.id.replace(/-card$/, "");
      this.title = card.querySelector("h2").textContent;
      this.area = card.querySelector(".fs-plot");
      this.canvases = {};
      for (const layer of LAYERS) {
        this.canvases[layer] = this.area.appendChild(
          fs.element("canvas", { class: `fs-${layer}` }),
        );
      }
      this.request = fs.scheduler(card, () => this.#refresh());
      new ResizeObserver(() => this.#resized()).observe(this.area);
    }

    get source() {
      return fs.sources().find((name) => fs.data(name)?.views?.[this.id]);
    }

    get view() {
      return this.source && fs.data(this.source).views[this.id];
    }

    get figure() {
      const figure = this.view?.figures[this.view.by.map(fs.option).join("|")];
      return figure && (fs.kinds[this.id]?.amend?.(figure) ?? figure);
    }

    get isZoomed() {
      return (
        Object.keys(this.zoom).length > 0 || this.#sharedAxes().some((axis) => state.ranges[axis])
      );
    }

    #sharedAxes() {
      const { x, y } = this.frame?.layout.meta ?? {};
      return [x, y].filter(Boolean);
    }

    invalidate(...parts) {
      for (const part of parts) this.stale.add(part);
      this.request();
    }

    /** Draw the figure again if it is another, or its axes are. */
    update() {
      const { figure } = this;
      this.card.hidden = !figure;
      if (!figure) return (this.frame = null);
      this.kind = fs.kinds[this.id] ?? fs.kinds[figure.layout.meta.x];
      this.card.style.setProperty("--fs-height", `${figure.layout.height}px`);
      this.invalidate("figure");
    }

    resetZoom() {
      const axes = Object.fromEntries(this.#sharedAxes().map((axis) => [axis, null]));
      for (const plot of Object.values(fs.plots)) {
        if (plot.#sharedAxes().some((axis) => axis in axes)) plot.zoom = {};
      }
      fs.set("ranges", { ...state.ranges, ...axes });
    }

    /** Draw one layer with any pen, on the screen or for a file. */
    draw(layer, pen, frame) {
      const { kind } = this;
      if (layer === "under") {
        const rules = frame.panels.flatMap(({ grid }) =>
          grid.map((y) => [frame.left, Math.floor(y), frame.right - frame.left, 1]),
        );
        pen.rects({ colour: frame.ink["plot-grid"] }, rules);
        return kind.under?.(pen, frame);
      }
      if (layer === "marks") {
        for (const { units, token } of fs.highlights())
          kind.mark(pen, frame, units, frame.ink[token]);
        return kind.label?.(pen, frame);
      }
      if (state.hover.length) kind.mark(pen, frame, state.hover, frame.ink.text);
      kind.cursor?.(pen, frame);
      if (this.brush) drawBrush(pen, frame, this.brush);
    }

    #resized() {
      const { clientWidth, clientHeight } = this.area;
      const same = clientWidth === this.frame?.width && clientHeight === this.frame?.height;
      if (clientWidth && !same) this.invalidate("figure");
    }

    #refresh() {
      const stale = this.stale;
      this.stale = new Set();
      if (stale.has("figure") && this.#drawFigure()) LAYERS.forEach((layer) => stale.add(layer));
      for (const layer of LAYERS.filter((name) => this.frame && stale.has(name))) {
        this.draw(layer, new fs.CanvasPen(this.canvases[layer], this.frame), this.frame);
      }
    }

    /** Whether anything changed. */
    #drawFigure() {
      const { figure, zoom, area } = this;
      if (!figure) return false;
      const setting = {
        width: area.clientWidth,
        height: area.clientHeight,
        ink: fs.themeInk(),
        zoom,
      };
      const { x, y, caption, detail = "" } = figure.layout.meta;
      const axes = [x, y, this.kind.outline && "step"].filter(Boolean);
      const signature = JSON.stringify([
        setting,
        axes.map(fs.range),
        state.tool,
        this.kind.choices?.map(fs.option),
        this.kind.reach?.(),
      ]);
      if (this.frame && figure === this.drawn?.figure && signature === this.drawn.signature)
        return false;
      this.drawn = { figure, signature };
      this.frame = fs.frameOf(figure, this.kind, setting);
      fs.host.draw(this.id, { data: this.frame.data, layout: structuredClone(this.frame.layout) });
      Object.assign(this.card.querySelector(".fs-caption"), {
        textContent: caption,
        title: detail,
      });
      area.setAttribute("aria-label", `${this.title}. ${caption}`);
      this.#followPlotly();
      this.card.dispatchEvent(new Event("fs-drawn"));
      return true;
    }

    /** Plotly does the zooming and the dragging of axes; the other views follow it. */
    #followPlotly() {
      const graph = this.area.querySelector(".js-plotly-plot");
      if (!graph?.on) return setTimeout(() => this.#followPlotly(), 50);
      if (graph === this.graph) return;
      this.graph = graph;
      graph.on("plotly_relayouting", (change) => {
        if (Object.keys(change).length && !graph.querySelector(".zoombox"))
          this.area.classList.add("fs-panning");
      });
      graph.on("plotly_relayout", (change) => this.#relayout(change));
    }

    #relayout(change) {
      this.area.classList.remove("fs-panning");
      if (change.dragmode) fs.set("tool", change.dragmode);
      if (change["xaxis.autorange"]) return this.resetZoom();
      const axes = new Set(
        Object.keys(change)
          .map((key) => key.match(/^([xy]axis\d*)\.range/)?.[1])
          .filter(Boolean),
      );
      if (!axes.size || !this.frame) return;
      const { x, y } = this.frame.layout.meta;
      const ranges = { ...state.ranges };
      for (const name of axes) {
        const range = this.graph.layout[name].range.map(Number).sort((a, b) => a - b);
        const shared = name === "xaxis" ? x : y;
        if (shared) ranges[shared] = range;
        else this.zoom = { ...this.zoom, [name]: range };
      }
      fs.set("ranges", ranges);
    }
  }

  function drawBrush(pen, { ink }, { points }) {
    const outline = (path) =>
      [...points, points[0]].forEach(([x, y], i) => path[i ? "lineTo" : "moveTo"](x, y));
    pen.fill({ colour: ink.selection, alpha: 0.07 }, outline);
    pen.stroke({ colour: ink.text, dash: [4, 3] }, outline);
  }

  fs.mounts.push(() => {
    for (const card of document.querySelectorAll(".fs-card")) {
      const plot = new Plot(card);
      fs.plots[plot.id] = plot;
      plot.area.setAttribute("role", "img");
      fs.on("search", () => (plot.zoom = {}));
      fs.on("search answer options ranges span tool theme", () => plot.update());
      fs.on("selection marked preview groups onlySelected", () => plot.invalidate("marks"));
      fs.on("hover", () => plot.invalidate("over"));
      fs.on("step", () => plot.invalidate(...(plot.kind?.followsStep ?? [])));
      fs.on(
        "findings tentative",
        () => plot.id === "series" && plot.invalidate("figure", "under", "marks"),
      );
      fs.addGestures(plot);
      fs.addControls(plot);
    }
    new MutationObserver(() => fs.emit("theme")).observe(document.documentElement, {
      attributeFilter: ["data-theme"],
    });
  });
}
