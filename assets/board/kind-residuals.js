// The residuals at the cursor: a stem for each unit, on the trajectories' axis, which holds still
// during the film.
"use strict";
{
  const fs = window.fsboardParts;
  const { state } = fs;
  const REACH = 10; // pixels from the pointer to a stem

  function stems(frame, units = fs.allUnits()) {
    const [residual, [{ y }]] = [fs.residuals(), frame.panels];
    const all = units.map((unit) => ({
      unit,
      x: frame.x(unit),
      zero: y(0),
      y: y(residual(state.position, unit)),
    }));
    return all.filter((stem) => Number.isFinite(stem.y));
  }

  function drawStems(pen, frame, units, colour, width, radius) {
    const drawn = stems(frame, units);
    pen.clip(frame, () => {
      pen.rects(
        { colour, alpha: 0.55 },
        drawn.map(({ x, y, zero }) => [
          x - width / 2,
          Math.min(y, zero),
          width,
          Math.abs(y - zero),
        ]),
      );
      fs.dots(
        pen,
        { colour },
        drawn.map(({ x, y }) => [x, y]),
        radius,
      );
    });
  }

  fs.kinds.residuals = {
    spansHeight: true,
    followsStep: ["under", "marks", "over"],
    choices: ["variable", "scaling"],

    outline: fs.residualOutline,

    under(pen, frame) {
      drawStems(
        pen,
        frame,
        fs.allUnits(),
        frame.ink["plot-ink"],
        Math.min(1, frame.width / state.search.length),
        1.8,
      );
      const outside = stems(frame, fs.outsideAt(fs.step())).map(({ x, y }) => [x, y]);
      pen.clip(frame, () => fs.dots(pen, { colour: frame.ink.text, width: 1 }, outside, 4.5));
    },

    mark(pen, frame, units, colour) {
      fs.shade(pen, frame, fs.runs(units), colour);
      drawStems(pen, frame, units, colour, 2, 3.2);
    },

    pick(frame, px, py) {
      let best = { distance: REACH };
      for (const { unit, x, y, zero } of stems(frame)) {
        const distance = fs.distanceToSegment(px, py, x, zero, x, y);
        if (distance < best.distance) best = { unit, distance };
      }
      return (
        best.unit && { units: [best.unit], ...fs.unitFacts(best.unit, [fs.residualRow(best.unit)]) }
      );
    },

    within: (frame, brush) =>
      stems(frame)
        .filter(({ x, y, zero }) => brush.touches(x, y, x, zero))
        .map(({ unit }) => unit),
  };
}
