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
  const LABEL_HEIGHT = 13;
  const LEADER = 18; // pixels from a label to its line

  function lines(frame, range = frame.x.range) {
    const { drawnM } = state.search;
    const [residual, [panel]] = [fs.residuals(), frame.panels];
    const [first, last] = fs.indicesOver(drawnM, range);
    const x = (i) => frame.x(drawnM[i]);
    const y = (i, unit) => panel.y(residual(i, unit));
    return {
      first,
      last,
      x,
      y,
      residual,
      trace: (unit) => (path) => fs.polyline(path, first, last, x, (i) => y(i, unit)),
    };
  }

  /** By unit, the mean square of its residuals in view: how far out its line runs. */
  function sizes(frame) {
    if (!frame.sizes) {
      const { first, last, residual } = lines(frame);
      frame.sizes = new Float64Array(state.search.length + 1);
      for (let i = first; i <= last; i++) {
        for (let unit = 1; unit <= state.search.length; unit++)
          frame.sizes[unit] += residual(i, unit) ** 2 || 0;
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
    return ranked.filter(
      (_, rank) => units.length <= most || rank < certain || (share < 1 && rank % stride === 0),
    );
  }

  fs.showsOnlySelected = () =>
    state.onlySelected && state.selection.length + state.groups.length > 0;

  const shownUnits = () =>
    fs.showsOnlySelected()
      ? [...new Set([state.selection, ...state.groups.map(({ units }) => units)].flat())]
      : fs.allUnits();

  /** Labels stand in a gutter at the left, with the date where the plot is wide enough. */
  function gutter(width) {
    const { length } = state.search;
    const room = (name) => Math.ceil(fs.textWidth(name(length))) + LEADER + 10;
    const name = room(fs.unitName) < 0.29 * width ? fs.unitName : String;
    return { name, width: room(name) };
  }

  /** The highlighted lines, or else the extreme ones, each with the height at which it comes in. */
  function labelled(frame) {
    const highlights = fs.highlights().reverse();
    const wanted = highlights.length
      ? highlights
      : [{ units: [...frame.data[0].meta.units], token: "plot-band" }];
    const room = Math.floor((frame.bottom - frame.top) / LABEL_HEIGHT);
    const most = highlights.length ? room : Math.ceil(room * 0.6);
    const { first, last, x, y } = lines(frame);
    const steps = fs.unitsFrom(first, last).filter((i) => x(i) >= frame.left);
    const labels = new Map();
    for (const [rank, { units, token }] of wanted.entries()) {
      for (const unit of foremost(
        frame,
        units,
        Math.ceil((most - labels.size) / (wanted.length - rank)),
        1,
      )) {
        const i = steps.find((step) => Number.isFinite(y(step, unit)));
        if (i === undefined || labels.has(unit)) continue;
        const share = i > first ? (frame.left - x(i - 1)) / (x(i) - x(i - 1)) : 1;
        const atEdge =
          y(i, unit) + ((share - 1) * (y(i, unit) - y(Math.max(i - 1, first), unit)) || 0);
        labels.set(unit, {
          unit,
          token,
          anchor: Math.max(frame.top, Math.min(frame.bottom, atEdge)),
        });
      }
    }
    return [...labels.values()].sort((a, b) => a.anchor - b.anchor);
  }

  /** Heights for sorted labels: those that would overlap form a stack about their mean. */
  function spread(anchors, top, bottom) {
    const stacks = [];
    const start = ({ sum, count }) =>
      Math.max(
        top,
        Math.min(bottom - count * LABEL_HEIGHT, sum / count - (count * LABEL_HEIGHT) / 2),
      );
    for (const anchor of anchors) {
      let stack = { sum: anchor, count: 1 };
      while (
        stacks.length &&
        start(stacks.at(-1)) + stacks.at(-1).count * LABEL_HEIGHT > start(stack)
      ) {
        const above = stacks.pop();
        stack = { sum: above.sum + stack.sum, count: above.count + stack.count };
      }
      stacks.push(stack);
    }
    return stacks.flatMap((stack) =>
      fs.unitsFrom(1, stack.count).map((n) => start(stack) + (n - 0.5) * LABEL_HEIGHT),
    );
  }

  fs.kinds.trajectories = {
    followsStep: ["over"],
    outline: fs.residualOutline,
    gutter: (width) => gutter(width).width,

    under(pen, frame) {
      if (fs.showsOnlySelected()) return;
      const units = foremost(frame, fs.allUnits(), MOST_FAINT);
      const style = {
        colour: frame.ink["plot-faint"],
        alpha: Math.min(0.6, 5 / Math.sqrt(units.length)),
      };
      const { trace } = lines(frame);
      pen.clip(frame, () => units.forEach((unit) => pen.stroke(style, trace(unit))));
    },

    /** Rings ride on the lines of the units outside the subset, as in the series. */
    cursor(pen, frame) {
      fs.stepCursor(pen, frame);
      const [{ x, y }, shown] = [lines(frame), new Set(fs.showsOnlySelected() ? shownUnits() : [])];
      const outside = fs.outsideAt(fs.step()).filter((unit) => !shown.size || shown.has(unit));
      const points = outside.map((unit) => [x(state.position), y(state.position, unit)]);
      pen.clip(frame, () => fs.dots(pen, { colour: frame.ink.text, width: 1 }, points, 3));
    },

    mark(pen, frame, units, colour) {
      const style = units.length > MOST_BOLD ? { colour, alpha: 0.6 } : { colour, width: 1.7 };
      const { trace } = lines(frame);
      pen.clip(frame, () =>
        foremost(frame, units, MOST_MARKED).forEach((unit) => pen.stroke(style, trace(unit))),
      );
    },

    label(pen, frame) {
      const labels = labelled(frame);
      const heights = spread(
        labels.map(({ anchor }) => anchor),
        frame.top,
        frame.bottom,
      );
      const [{ name }, end] = [gutter(frame.width), frame.left - LEADER];
      frame.labels = labels.map(({ unit, token, anchor }, i) => {
        pen.stroke({ colour: frame.ink[token], alpha: 0.6, width: 0.8 }, (path) => {
          path.moveTo(end + 4, heights[i]);
          path.lineTo(frame.left - 1, anchor);
        });
        fs.dots(
          pen,
          { colour: frame.ink[token] },
          [[end + 4, heights[i]]],
          token === "plot-band" ? 0 : 2,
        );
        pen.text(
          { colour: frame.ink[token === "plot-band" ? "text-muted" : "text"], anchor: "end" },
          end,
          heights[i] + 4,
          name(unit),
        );
        return { unit, y: heights[i] };
      });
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
      const onLabel = ({ y }) => Math.abs(y - py) <= LABEL_HEIGHT / 2;
      const unit = px < frame.left - REACH / 2 ? frame.labels.find(onLabel)?.unit : best.unit;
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
