// The entry plot: for each unit, a bar over the steps that it spends outside the subset.
"use strict";
{
  const fs = window.fsboardParts;
  const { state } = fs;
  const REACH = 8; // pixels from the pointer to a bar
  const BOLD_BARS = 150; // the last to end are a pixel high, however long the series

  function bars(frame) {
    const [from, to] = frame.x.range;
    const [{ y }] = frame.panels;
    frame.bars ??= state.search.absences
      .filter((absence) => absence.to >= from && absence.from <= to)
      .map(({ unit, from, to }) => ({
        unit,
        to,
        left: frame.x(from),
        right: frame.x(to),
        y: y(unit),
      }));
    return frame.bars;
  }

  const rowHeight = ({ panels: [{ y }] }) => y(0) - y(1);
  const barHeight = (frame) =>
    rowHeight(frame) > 4 ? Math.min(0.7 * rowHeight(frame), 10) : rowHeight(frame);
  const rect = ({ left, right, y }, height) => [left, y - height / 2, right - left, height];

  fs.kinds.entry = {
    followsStep: ["over"],
    cursor: fs.stepCursor,

    /** The canvas draws the dots, which in plotly take as long as two whole views. */
    adapt(frame) {
      frame.data[0].mode = "none";
    },

    under(pen, frame) {
      const all = bars(frame);
      const height = (i) => Math.max(barHeight(frame), i >= all.length - BOLD_BARS ? 1 : 0);
      const rects = all.map((bar, i) => rect(bar, height(i)));
      const [{ x, y, marker }] = frame.data;
      const points = Array.from(x, (m, i) => [frame.x(m), frame.panels[0].y(y[i])]);
      pen.clip(frame, () => {
        pen.rects({ colour: frame.ink["plot-faint"] }, rects);
        fs.dots(pen, { colour: marker.color }, points, marker.size / 2);
      });
    },

    mark(pen, frame, units, colour) {
      const [{ y }] = frame.panels;
      const [chosen, few] = [new Set(units), units.length <= 150];
      const rows = fs.runs(units).map(([first, last]) => {
        const height = Math.max(y(first - 0.5) - y(last + 0.5), few ? 3 : 0);
        return rect({ left: frame.left, right: frame.right, y: y((first + last) / 2) }, height);
      });
      const height = Math.max(barHeight(frame), few ? 1.5 : 0);
      pen.clip(frame, () => {
        pen.rects({ colour, alpha: 0.13 }, rows);
        pen.rects(
          { colour, alpha: 0.8 },
          bars(frame)
            .filter(({ unit }) => chosen.has(unit))
            .map((bar) => rect(bar, height)),
        );
        fs.dots(
          pen,
          { colour },
          units.map((unit) => [frame.x(state.search.entrySteps[unit - 1] || NaN), y(unit)]),
          3,
        );
      });
    },

    /** The nearest bar, or else the row under the pointer. */
    pick(frame, x, y) {
      let best = { distance: REACH, unit: Math.round(frame.panels[0].y.invert(y)) };
      for (const bar of bars(frame)) {
        const distance = Math.hypot(Math.max(bar.left - x, x - bar.right, 0), y - bar.y);
        if (distance < best.distance) best = { distance, unit: bar.unit };
      }
      const { unit } = best;
      return (
        unit >= 1 &&
        unit <= state.search.length && {
          units: [unit],
          ...fs.unitFacts(unit, [fs.residualRow(unit)]),
        }
      );
    },

    within: (frame, brush) =>
      bars(frame)
        .filter(({ left, right, y }) => brush.touches(left, y, right, y))
        .map(({ unit }) => unit),
  };
}
