// Ranges and ticks, as attributes of plotly's axes.
"use strict";
{
  const fs = window.fsboardParts;
  const { state } = fs;
  const TICK_SPACING = 32; // pixels

  fs.xOf = (trace) => trace.x ?? state.search.units;

  /** The `range` of what is in view, and whether it `isCut` short of values beyond the ceiling.
      Early steps are wild, so their extremes may run off the plot. */
  fs.extent = (axis, traces, over, ceiling) => {
    const [from, to] = fs.range(over);
    const { m, opening } = state.search;
    const settled = over === "step" ? Math.min(m[opening], (from + 2 * to) / 3) : -Infinity;
    const values = [...axis.autorangeoptions.include, ...(axis.rangemode === "tozero" ? [0] : [])];
    let isCut = false;
    for (const trace of traces) {
      const [x, early] = [fs.xOf(trace), []];
      trace.y.forEach((y, i) => {
        const inView = x[i] >= from && x[i] <= to && Number.isFinite(y);
        if (inView && Math.abs(y) > ceiling) isCut = true;
        else if (inView) (x[i] < settled ? early : values).push(y);
      });
      early.sort((a, b) => a - b);
      const quantile = (share) => early[Math.floor(share * early.length)];
      if (early.length) values.push(quantile(0.15), quantile(0.85));
    }
    return { range: rangeAround(values, isCut ? 0.25 : 0.08), isCut };
  };

  function rangeAround(values, margin) {
    if (!values.length) return [0, 1];
    const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
    const size = Math.abs(high) || 1;
    if (high - low < 1e-14 * Math.abs(high) || low === high) return [low - 0.1 * size, high + size];
    return [low - margin * (high - low), high + margin * (high - low)];
  }

  /** Round ticks, as many as the height allows, written with no more digits than they need. */
  fs.valueAxis = ([low, high], pixels) => {
    const rough = (high - low) / Math.max(2.4, pixels / TICK_SPACING);
    if (!(rough > 0)) return { range: [low, low + 1] };
    const order = (value) => Math.floor(Math.log10(value));
    const multiples = (step) => fs.unitsFrom(Math.ceil(low / step), Math.floor(high / step));
    const steps = [0.5, 1, 2, 5, 10].map((factor) => factor * 10 ** order(rough));
    const roomy = steps.findIndex((step) => step >= rough * 0.99);
    const step = steps[multiples(steps[roomy]).length < 2 ? roomy - 1 : roomy];
    const size = Math.max(Math.abs(low), Math.abs(high));
    const isExtreme = size < 2e-4 || size >= 1e15;
    const { format } = new Intl.NumberFormat("en", {
      notation: isExtreme ? "scientific" : step >= 1e4 ? "compact" : "standard",
      maximumSignificantDigits: Math.min(15, Math.max(1, order(size) - order(step) + 1)),
    });
    const write = (value) => (value ? format(value).replace("E", "e").replaceAll("-", "−") : "0");
    const tickvals = multiples(step).map((count) => count * step);
    return { range: [low, high], tickvals, ticktext: tickvals.map(write) };
  };

  fs.countAxis = ([low, high]) => ({
    range: [low, high],
    tickformat: "d",
    ...(high - low < 12 && { dtick: 1 }),
  });

  /** The finest round dates whose labels have room. If those are few, some of the next finer. */
  fs.timeAxis = (pixels, roomFor) => {
    const range = [...fs.range("unit")];
    const { ticks, labels, units } = state.search;
    if (!labels) return fs.countAxis(range);
    const inView = ({ units, text }) => {
      const [first, end] = range.map((unit) => fs.lowerBound(units, unit));
      return { tickvals: [...units.slice(first, end)], ticktext: text.slice(first, end) };
    };
    const all = [...ticks, { units, text: labels }];
    const levels = all.map(inView).filter((level) => level.tickvals.length);
    if (!levels.length) return { range, tickvals: [] };
    const room = (level) => Math.max(2, Math.floor(pixels / roomFor(level.ticktext[0])));
    const fitting = levels.findLast((level) => level.tickvals.length <= room(level));
    const enough = fitting && fitting.tickvals.length >= Math.max(2, room(fitting) / 2.6);
    const level = enough ? fitting : (levels[levels.indexOf(fitting) + 1] ?? fitting);
    const stride = Math.ceil(level.tickvals.length / room(level));
    const thin = (values) => values.filter((_, i) => i % stride === 0);
    return { range, ...fs.mapValues(level, thin) };
  };
}
