// The residual trajectories: one line a unit, with labels that keep clear of each other.
"use strict";
{
  const fs = window.fsboardParts;
  const { state } = fs;
  const REACH = 8; // pixels from the pointer to a line
  // More lines than these only overprint. The pointer still finds every one.
  const MOST_FAINT = 1200;
  const MOST_MARKED = 120;
  const MOST_BOLD = 40;
  const MOST_LABELS = 12;
  const MOST_UNASKED_LABELS = 6;
  const LABEL_PLACES = 24;

  function lines(frame, range = frame.x.range) {
    const { drawnM } = state.search;
    const [residual, [panel]] = [fs.residuals(), frame.panels];
    const [first, last] = fs.indicesOver(drawnM, range);
    const x = (i) => frame.x(drawnM[i]);
    const y = (i, unit) => panel.y(residual(i, unit));
    return { first, last, x, y, residual, trace: (unit) => (path) => fs.polyline(path, first, last, x, (i) => y(i, unit)) };
  }

  /** By unit, the mean square of its residuals in view: how far out its line runs. */
  function sizes(frame) {
    if (!frame.sizes) {
      const { first, last, residual } = lines(frame);
      frame.sizes = new Float64Array(state.search.length + 1);
      for (let i = first; i <= last; i++) {
        for (let unit = 1; unit <= state.search.length; unit++) frame.sizes[unit] += residual(i, unit) ** 2 || 0;
      }
    }
    return frame.sizes;
  }

  /** At most so many units: the furthest out, then an even sample of the others. */
  function foremost(frame, units, most, share = 0.5) {
    const size = sizes(frame);
    const ranked = [...units].sort((a, b) => size[b] - size[a]);
    const certain = Math.ceil(most * share);
    const stride = Math.ceil((units.length - certain) / (most - certain));
    return ranked.filter((_, rank) => units.length <= most || rank < certain || (share < 1 && rank % stride === 0));
  }

  fs.showsOnlySelected = () => state.onlySelected && state.selection.length + state.groups.length > 0;

  const shownUnits = () =>
    fs.showsOnlySelected() ? [...new Set([state.selection, ...state.groups.map(({ units }) => units)].flat())] : fs.allUnits();

  /** Where a label can go: by the line, in the plot, and clear of those placed. Further out is better. */
  function placeLabel(frame, unit, placed) {
    const { first, last, x, y, residual } = lines(frame);
    const [text, stride] = [fs.unitName(unit), Math.ceil((last - first + 1) / LABEL_PLACES)];
    const width = fs.textWidth(text);
    const places = fs.unitsFrom(first, last).filter((i) => (last - i) % stride === 0 && Number.isFinite(y(i, unit)));
    places.sort((a, b) => Math.abs(residual(b, unit)) - Math.abs(residual(a, unit)));
    for (const i of places) {
      const [px, py] = [x(i), y(i, unit)];
      const left = Math.max(frame.left + 2, Math.min(frame.right - width - 8, px - width / 2));
      const top = residual(i, unit) > 0 ? py - 17 : py + 4;
      const box = { left: left - 4, right: left + width + 4, top: Math.min(top, py - 2), bottom: Math.max(top + 13, py + 2) };
      const inPlot = px >= frame.left && px <= frame.right && box.top >= frame.top - 6 && box.bottom <= frame.bottom;
      if (inPlot && !placed.some((other) => fs.overlap(other, box))) return { ...box, text, anchor: [px, py], at: [left, top + 10] };
    }
    return null;
  }

  /** Each drawn step's least and greatest residual, as two traces for the y axis to fit. */
  fs.residualOutline = () => {
    const { drawnM, length } = state.search;
    const residual = fs.residuals();
    const [low, high] = [0, 0].map(() => new Float64Array(drawnM.length));
    for (let i = 0; i < drawnM.length; i++) {
      for (let unit = 1; unit <= length; unit++) {
        const value = residual(i, unit);
        if (value < low[i]) low[i] = value;
        if (value > high[i]) high[i] = value;
      }
    }
    return [low, high].map((y) => ({ x: drawnM, y: y.map((value) => value * 1.06) }));
  };

  fs.kinds.trajectories = {
    followsStep: ["over"],
    outline: fs.residualOutline,
    cursor: fs.stepCursor,

    under(pen, frame) {
      const units = foremost(frame, fs.allUnits(), MOST_FAINT);
      const style = { colour: frame.ink["plot-faint"], alpha: Math.min(0.6, 5 / Math.sqrt(units.length)) };
      const { trace } = lines(frame);
      pen.clip(frame, () => units.forEach((unit) => pen.stroke(style, trace(unit))));
    },

    mark(pen, frame, units, colour) {
      const style = units.length > MOST_BOLD ? { colour, alpha: 0.6 } : { colour, width: 1.7 };
      const { trace } = lines(frame);
      pen.clip(frame, () => foremost(frame, units, MOST_MARKED).forEach((unit) => pen.stroke(style, trace(unit))));
    },

    label(pen, frame) {
      const highlights = fs.highlights().reverse();
      const room = Math.floor(((frame.right - frame.left) * (frame.bottom - frame.top)) / 9000);
      const extreme = { units: [...frame.data[0].meta.units], token: "plot-ink" };
      const wanted = highlights.length ? highlights : [extreme];
      const most = Math.min(room, highlights.length ? MOST_LABELS : MOST_UNASKED_LABELS) * (frame.height > 450 ? 2 : 1);
      const placed = [];
      for (const { units, token } of wanted) {
        for (const unit of foremost(frame, units, Math.ceil(most / wanted.length), 1)) {
          const label = !placed.some((other) => other.unit === unit) && placeLabel(frame, unit, placed);
          if (label) placed.push({ ...label, unit, colour: frame.ink[token] });
        }
      }
      for (const { colour, anchor, at, text } of placed) {
        fs.dots(pen, { colour }, [anchor], 2.6);
        pen.text({ colour: frame.ink.text }, ...at, text);
      }
      frame.labels = placed;
    },

    pick(frame, px, py) {
      const { first, last, x, y } = lines(frame, [px - REACH, px + REACH].map(frame.x.invert));
      let best = { distance: REACH };
      for (const unit of shownUnits()) {
        for (let i = first; i < last; i++) {
          const distance = fs.distanceToSegment(px, py, x(i), y(i, unit), x(i + 1), y(i + 1, unit));
          if (distance < best.distance) best = { unit, distance };
        }
      }
      const point = { left: px, right: px, top: py, bottom: py };
      const unit = best.unit ?? frame.labels?.find((label) => fs.overlap(label, point))?.unit;
      const position = fs.nearestIndex(state.search.drawnM, frame.x.invert(px));
      return unit && { units: [unit], ...fs.unitFacts(unit, [fs.residualRow(unit, position)]) };
    },

    within(frame, brush) {
      const { first, last, x, y } = lines(frame, [brush.left, brush.right].map(frame.x.invert));
      return shownUnits().filter((unit) => {
        for (let i = first; i < last; i++) {
          if (brush.touches(x(i), y(i, unit), x(i + 1), y(i + 1, unit))) return true;
        }
        return false;
      });
    },
  };
}
