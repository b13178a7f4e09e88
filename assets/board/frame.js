// Fits a figure to a size, the shared zoom and the theme, and maps its data to pixels.
"use strict";
{
  const fs = window.fsboardParts;
  const { state } = fs;
  const FAR = 1e5; // pixels: canvases lose lines that run much further off the screen
  const CLEAR = "rgba(0,0,0,0)";
  const CHARACTER_WIDTH = 6.6;
  const PANEL_HEADING = 22;
  const INSET = 4; // pixels from a panel's edge to the values held there
  const DATE_SPACING = 26; // pixels between dates on an upright axis

  fs.themeInk = () => {
    const style = getComputedStyle(document.documentElement);
    const colour = (token) => [token, style.getPropertyValue(`--${token}`).trim()];
    return Object.fromEntries(Object.keys(state.search.palette).map(colour));
  };

  fs.yAxisNames = (layout) => Object.keys(layout).filter((key) => key.startsWith("yaxis"));

  /** The figure for plotly, with the box and the scales of each panel. `edge` is where the y axes
      stand, and `left` where the data begin. `zoom` holds the y ranges that the user chose. */
  fs.frameOf = (figure, kind, { width, height, ink, zoom }) => {
    const { data, layout } = recolour(figure, ink);
    Object.assign(layout, { width, height, hovermode: false, dragmode: state.tool });
    Object.assign(layout, { paper_bgcolor: CLEAR, plot_bgcolor: CLEAR });
    const frame = { data, layout, width, height, ink, top: layout.margin.t };
    frame.bottom = height - layout.margin.b;
    frame.panels = fs.yAxisNames(layout).map((name, i) => fitPanel(frame, kind, i, zoom[name]));
    fitAcross(frame, kind.gutter?.(width) ?? 0);
    data.filter((trace) => trace.mode === "markers" && !trace.meta).forEach(inView(layout.xaxis));
    kind.adapt?.(frame);
    for (const panel of frame.panels.filter(({ isCut }) => isCut)) noteCut(frame, panel);
    return frame;
  };

  /** Plotly makes an element for each marker, even for those that are out of sight. */
  const inView =
    ({ range: [from, to] }) =>
    (trace) => {
      const isSeen = (_, i) => trace.x[i] >= from - 1 && trace.x[i] <= to + 1;
      Object.assign(trace, { x: trace.x.filter(isSeen), y: trace.y.filter(isSeen) });
    };

  function fitPanel({ data, layout, top, bottom }, kind, i, zoomed) {
    const names = fs.yAxisNames(layout);
    const axis = layout[names[i]];
    const gap = Math.min(PANEL_HEADING / (bottom - top), 0.5 / names.length);
    const share = (1 + gap) / names.length;
    const domain = [Math.max(1 - (i + 1) * share + gap, 0), 1 - i * share];
    if (layout.annotations[i]) layout.annotations[i].y = domain[1];
    const [low, high] = domain.map((part) => bottom + part * (top - bottom));
    const traces = data.filter((trace) => trace.yaxis === names[i].replace("axis", ""));
    const ceiling = layout.meta.ceiling ?? Infinity;
    let [fitted, range, isCut] = [null, zoomed, false];
    if (layout.meta.y === "unit") fitted = fs.timeAxis(low - high, () => DATE_SPACING);
    else if (!axis.tickvals) {
      if (!zoomed) {
        const [shown, over] = kind.outline
          ? [kind.outline(ceiling), "step"]
          : [[...traces, ...(kind.beside?.(traces) ?? [])], layout.meta.x];
        ({ range, isCut } = fs.extent(axis, shown, over, ceiling));
      }
      fitted = fs.valueAxis(range, low - high);
    }
    // The grid has to lie under the canvas, so it is drawn there.
    Object.assign(axis, fitted, { domain, anchor: "free", position: 0, showgrid: false });
    const plain = scale(axis.range, low, high);
    const y = isCut ? holdAtEdges(plain, traces, ceiling, [low - INSET, high + INSET]) : plain;
    return { top: high, bottom: low, y, traces, isCut, grid: (axis.tickvals ?? []).map(plain) };
  }

  /** Values beyond the ceiling stay in sight and in reach: in the traces, and by the new scale. */
  function holdAtEdges(y, traces, ceiling, edges) {
    const [least, most] = edges.map(y.invert);
    const hold = (value) =>
      Math.abs(value) > ceiling ? Math.max(least, Math.min(most, value)) : value;
    for (const trace of traces) trace.y = trace.y.map(hold);
    return Object.assign((value) => y(hold(value)), y);
  }

  function noteCut({ layout, top, bottom, ink }, panel) {
    layout.annotations.push({
      text: `At the edge: beyond ${fs.number(layout.meta.ceiling)}`,
      font: { size: 10, color: ink["text-muted"] },
      showarrow: false,
      xref: "x domain",
      x: 0,
      xanchor: "left",
      yref: "paper",
      y: (bottom - panel.top - INSET) / (bottom - top),
      yanchor: "top",
    });
  }

  function fitAcross(frame, gutter) {
    const { layout } = frame;
    const edge = Math.max(...fs.yAxisNames(layout).map((name) => labelRoom(layout[name])));
    const [left, right] = [edge + gutter, frame.width - layout.margin.r];
    const dateRoom = (text) => CHARACTER_WIDTH * text.length + 28;
    const fitted =
      layout.meta.x === "unit"
        ? fs.timeAxis(right - left, dateRoom)
        : fs.countAxis(fs.range("step"));
    layout.margin.l = edge;
    Object.assign(layout.xaxis, fitted, {
      domain: [gutter / Math.max(right - edge, gutter + 1), 1],
    });
    Object.assign(frame, { edge, left, right, x: scale(layout.xaxis.range, left, right) });
    for (const panel of frame.panels) Object.assign(panel, { left, right });
  }

  function labelRoom(axis) {
    const longest = Math.max(4, ...(axis.ticktext ?? ["00000"]).map((text) => text.length));
    return Math.round(10 + CHARACTER_WIDTH * longest + (axis.title.text ? 14 : 0));
  }

  /** A function from values to pixels, with its `range` and its `invert`. */
  function scale(range, start, end) {
    const slope = (end - start) / (range[1] - range[0]);
    const toPixel = (value) => Math.max(-FAR, Math.min(FAR, start + (value - range[0]) * slope));
    const invert = (pixel) => range[0] + (pixel - start) / slope;
    return Object.assign(toPixel, { range: [...range], invert });
  }

  /** A copy that plotly may alter, in the colours of `ink`. Arrays of data are shared. */
  function recolour(figure, ink) {
    const light = Object.entries(state.search.palette);
    const swaps = new Map(light.map(([token, colour]) => [colour, ink[token]]));
    const copy = (value, key) => {
      if (key === "meta" || ArrayBuffer.isView(value) || value === null) return value;
      if (Array.isArray(value)) return value.map(copy);
      if (String(key).endsWith("color")) return swaps.get(value) ?? value;
      return typeof value === "object" ? fs.mapValues(value, copy) : value;
    };
    return copy(figure);
  }
}
