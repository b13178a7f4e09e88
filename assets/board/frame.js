// Fits a figure to a size, the shared zoom and the theme, and maps its data to pixels.
"use strict";
{
  const fs = window.fsboardParts;
  const { state } = fs;
  const FAR = 1e5; // pixels: canvases lose lines that run much further off the screen
  const CLEAR = "rgba(0,0,0,0)";
  const CHARACTER_WIDTH = 6.6;
  const PANEL_HEADING = 22;

  fs.themeInk = () => {
    const style = getComputedStyle(document.documentElement);
    const tokens = Object.keys(state.search.palette);
    return Object.fromEntries(
      tokens.map((token) => [token, style.getPropertyValue(`--${token}`).trim()]),
    );
  };

  /** `zoom` holds the y ranges that the user chose, by axis. */
  fs.frameOf = (figure, kind, { width, height, ink, zoom }) => {
    const { data, layout } = recolour(figure, ink);
    const over = layout.meta.x;
    Object.assign(layout, { width, height, hovermode: false, dragmode: state.tool });
    Object.assign(layout, { paper_bgcolor: CLEAR, plot_bgcolor: CLEAR });
    layout.xaxis.range = [...fs.range(over)];
    const names = Object.keys(layout).filter((key) => key.startsWith("yaxis"));
    const [top, bottom] = [layout.margin.t, height - layout.margin.b];
    const gap = Math.min(PANEL_HEADING / (bottom - top), 0.5 / names.length);
    const share = (1 + gap) / names.length;
    const panels = names.map((name, i) => {
      const axis = layout[name];
      axis.domain = [Math.max(1 - (i + 1) * share + gap, 0), 1 - i * share];
      if (layout.annotations[i]) layout.annotations[i].y = axis.domain[1];
      const traces = data.filter((trace) => trace.yaxis === name.replace("axis", ""));
      const [low, high] = axis.domain.map((part) => bottom + part * (top - bottom));
      if (layout.meta.y === "unit")
        Object.assign(
          axis,
          timeAxis(low - high, () => 26),
        );
      else
        fitValues(
          axis,
          zoom[name] ??
            axis.range ??
            extent(axis, ...(kind.outline ? [kind.outline(), "step"] : [traces, over])),
          low - high,
        );
      const y = scale(axis.range, low, high);
      axis.showgrid = false; // it has to lie under the canvas, so it is drawn there
      return { top: high, bottom: low, y, traces, grid: (axis.tickvals ?? []).map(y) };
    });
    layout.margin.l = Math.max(...names.map((name) => labelRoom(layout[name])));
    const [edge, right] = [layout.margin.l, width - layout.margin.r];
    const left = edge + (kind.gutter?.(width) ?? 0);
    layout.xaxis.domain = [(left - edge) / Math.max(right - edge, left - edge + 1), 1];
    for (const name of names) Object.assign(layout[name], { anchor: "free", position: 0 });
    if (over === "unit")
      Object.assign(
        layout.xaxis,
        timeAxis(right - left, (text) => CHARACTER_WIDTH * text.length + 28),
      );
    else Object.assign(layout.xaxis, wholeTicks(layout.xaxis.range));
    for (const panel of panels) Object.assign(panel, { left, right });
    const x = scale(layout.xaxis.range, left, right);
    return { data, layout, width, height, ink, edge, left, right, top, bottom, x, panels };
  };

  function scale(range, start, end) {
    const slope = (end - start) / (range[1] - range[0]);
    const toPixel = (value) => Math.max(-FAR, Math.min(FAR, start + (value - range[0]) * slope));
    return Object.assign(toPixel, {
      range: [...range],
      invert: (pixel) => range[0] + (pixel - start) / slope,
    });
  }

  /** A copy that plotly may alter, in the colours of `ink`. Arrays of data are shared. */
  function recolour(figure, ink) {
    const swaps = new Map(
      Object.entries(state.search.palette).map(([token, light]) => [light, ink[token]]),
    );
    const copy = (value, key) => {
      if (key === "meta" || ArrayBuffer.isView(value) || value === null) return value;
      if (Array.isArray(value)) return value.map(copy);
      if (typeof value !== "object")
        return String(key).endsWith("color") ? (swaps.get(value) ?? value) : value;
      return Object.fromEntries(
        Object.entries(value).map(([name, item]) => [name, copy(item, name)]),
      );
    };
    return copy(figure);
  }

  fs.xOf = (trace) => trace.x ?? (state.search.units ??= Int32Array.from(fs.allUnits()));

  /** The range of what is in view. Early steps are wild, so their extremes may run off the plot. */
  function extent(axis, traces, over) {
    const [from, to] = fs.range(over);
    const settled =
      over === "step"
        ? Math.min(state.search.m[state.search.opening], (from + 2 * to) / 3)
        : -Infinity;
    const values = [...axis.autorangeoptions.include, ...(axis.rangemode === "tozero" ? [0] : [])];
    for (const trace of traces) {
      const [x, early] = [fs.xOf(trace), []];
      trace.y.forEach((y, i) => {
        if (x[i] >= from && x[i] <= to && Number.isFinite(y))
          (x[i] < settled ? early : values).push(y);
      });
      early.sort((a, b) => a - b);
      if (early.length)
        values.push(...[0.15, 0.85].map((share) => early[Math.floor(share * early.length)]));
    }
    if (!values.length) return [0, 1];
    const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
    const margin = Math.max(0.08 * (high - low), 1e-13 * Math.abs(high));
    return low === high
      ? [low - 0.1 * (Math.abs(low) || 1), low + (Math.abs(low) || 1)]
      : [low - margin, high + margin];
  }

  /** Round ticks, as many as the height allows, written with no more digits than they need. */
  function fitValues(axis, range, pixels) {
    axis.range = [...range];
    if (axis.tickvals || !(range[1] > range[0])) return;
    const rough = (range[1] - range[0]) / Math.max(2.4, pixels / 32);
    const power = 10 ** Math.floor(Math.log10(rough));
    const multiples = (step) =>
      fs.unitsFrom(Math.ceil(range[0] / step), Math.floor(range[1] / step));
    const steps = [0.5, 1, 2, 5, 10].map((factor) => factor * power);
    const roomy = steps.findIndex((step) => step >= rough * 0.99);
    const step = steps[multiples(steps[roomy]).length < 2 ? roomy - 1 : roomy];
    axis.tickvals = multiples(step).map((count) => count * step || 0);
    const size = Math.max(...range.map(Math.abs));
    const digits = Math.min(
      15,
      Math.max(1, Math.floor(Math.log10(size)) - Math.floor(Math.log10(step)) + 1),
    );
    const notation =
      size < 2e-4 || size >= 1e15 ? "scientific" : step >= 1e4 ? "compact" : "standard";
    const format = new Intl.NumberFormat("en", { notation, maximumSignificantDigits: digits });
    axis.ticktext = axis.tickvals.map((value) =>
      value ? format.format(value).replace("E", "e").replaceAll("-", "−") : "0",
    );
  }

  const wholeTicks = ([low, high]) => ({ tickformat: "d", ...(high - low < 12 && { dtick: 1 }) });

  function labelRoom(axis) {
    const longest = Math.max(4, ...(axis.ticktext ?? ["00000"]).map((text) => text.length));
    return Math.round(10 + CHARACTER_WIDTH * longest + (axis.title.text ? 14 : 0));
  }

  /** The finest round dates whose labels have room; at the closest zoom, the units' own. */
  function timeAxis(pixels, roomFor) {
    const range = [...fs.range("unit")];
    const { ticks, labels, units = fs.allUnits() } = state.search;
    if (!labels) return { range, ...wholeTicks(range) };
    const inView = ({ units, text }) => {
      const [first, end] = range.map((unit) => fs.lowerBound(units, unit));
      return { tickvals: [...units.slice(first, end)], ticktext: text.slice(first, end) };
    };
    const levels = [...ticks, { units, text: labels }]
      .map(inView)
      .filter((level) => level.tickvals.length);
    const room = (level) => Math.max(2, Math.floor(pixels / roomFor(level.ticktext[0])));
    const fitting = levels.findLast((level) => level.tickvals.length <= room(level));
    const enough = fitting?.tickvals.length >= Math.max(2, fitting && room(fitting) / 2.6);
    if (enough || !levels.length) return { range, ...fitting };
    const finer = levels[levels.indexOf(fitting) + 1] ?? fitting;
    const stride = Math.ceil(finer.tickvals.length / room(finer));
    const thin = (values) => values.filter((_, i) => i % stride === 0);
    return { range, tickvals: thin(finer.tickvals), ticktext: thin(finer.ticktext) };
  }
}
