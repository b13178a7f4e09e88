// The series: the prediction and the subset at the cursor, and a flag for each finding.
"use strict";
{
  const fs = window.fsboardParts;
  const { state } = fs;
  const BAND = 2.576;
  const VAGUE = 4; // times the usual width of the band
  const FLAG_HEIGHT = 14;

  const unitsInView = ({ x }) => [
    Math.max(1, Math.floor(x.range[0])),
    Math.min(state.search.length, Math.ceil(x.range[1])),
  ];

  function drawPrediction(pen, frame, panel, variable) {
    const [predict, colour] = [fs.prediction(variable), frame.ink.accent];
    const [first, last] = unitsInView(frame);
    const y = (unit, z) => panel.y(predict(unit, z));
    if (last - first > frame.right - frame.left)
      return pen.rects({ colour, alpha: 0.3 }, columns(frame, first, last, y));
    const known = fs.unitsFrom(first, last).filter((unit) => Number.isFinite(y(unit, 0)));
    pen.fill({ colour, alpha: 0.14 }, (path) => {
      for (const run of fs.runs(known)) {
        fs.polyline(path, ...run, frame.x, (unit) => y(unit, BAND));
        for (let unit = run[1]; unit >= run[0]; unit--) path.lineTo(frame.x(unit), y(unit, -BAND));
      }
    });
    // Until a long period has been seen once, predictions swing wildly: the band alone tells that.
    const width = (unit) => Math.abs(predict(unit, 1) - predict(unit, 0));
    const relative = (unit) => width(unit) / (state.search.log ? predict(unit, 0) : 1);
    const usual = known.map(relative).sort((a, b) => a - b)[known.length >> 1];
    const sharp = (unit) => (relative(unit) <= VAGUE * usual ? y(unit, 0) : NaN);
    pen.stroke({ colour, alpha: 0.85 }, (path) => fs.polyline(path, first, last, frame.x, sharp));
  }

  /** With several units to a pixel, the band is one bar for each column of pixels. */
  function columns(frame, first, last, y) {
    const spans = new Map();
    for (let unit = first; unit <= last; unit++) {
      const [column, top, bottom] = [Math.floor(frame.x(unit)), y(unit, BAND), y(unit, -BAND)];
      const span = spans.get(column) ?? [top, bottom];
      if (Number.isFinite(top))
        spans.set(column, [Math.min(span[0], top), Math.max(span[1], bottom)]);
    }
    return [...spans].map(([column, [top, bottom]]) => [column, top, 1, bottom - top]);
  }

  /** The strongest findings come first, and get their tag where there is room. */
  function flags(frame) {
    const placed = [];
    for (const statement of fs.data("findings")?.statements ?? []) {
      const [from, to] = [frame.x(statement.units[0] - 0.5), frame.x(statement.units.at(-1) + 0.5)];
      if (!statement.isFlagged || to < frame.left || from > frame.right) continue;
      const box = (width) => {
        const left = Math.max(frame.left, Math.min(frame.right - width, (from + to - width) / 2));
        return { left, right: left + width, top: frame.top - FLAG_HEIGHT, bottom: frame.top };
      };
      const wide = box(
        Math.min(Math.max(to - from, fs.textWidth(statement.tag) + 8), frame.right - frame.left),
      );
      const tagged = !placed.some((other) => fs.overlap(other, wide));
      placed.push({ ...(tagged ? wide : box(3)), from, to, statement, tagged });
    }
    return placed;
  }

  function drawFlags(pen, frame) {
    const { ink } = frame;
    for (const { left, right, top, statement, tagged } of flags(frame).reverse()) {
      const colour = ink["text-muted"];
      pen.rects({ colour }, [[left, top, right - left, FLAG_HEIGHT]]);
      if (tagged)
        pen.text(
          { colour: ink.surface, halo: colour, anchor: "middle" },
          (left + right) / 2,
          top + 11,
          statement.tag,
        );
    }
  }

  fs.kinds.series = {
    ...fs.kinds.unit,
    followsStep: ["under"],

    under(pen, frame) {
      const found = flags(frame).map(({ statement: { units } }) => [units[0], units.at(-1)]);
      fs.shade(pen, frame, found, frame.ink["plot-band"], 0.12);
      const outside = fs.outsideAt(fs.step());
      for (const panel of frame.panels) {
        const [{ y, meta }] = panel.traces;
        pen.clip(panel, () => {
          drawPrediction(pen, frame, panel, meta.variable);
          const points = outside.map((unit) => [frame.x(unit), panel.y(y[unit - 1])]);
          fs.dots(
            pen,
            { colour: frame.ink.text, width: 1 },
            points,
            outside.length > 60 ? 2.5 : 4.5,
          );
        });
      }
    },

    label: drawFlags,

    facts: (line, unit) => [
      [`Prediction at m = ${fs.step()}`, fs.number(fs.prediction(line.variable)(unit), 4)],
      fs.residualRow(unit),
    ],

    /** A finding's flag, or its band away from the line, stands for all of its units. */
    pick(frame, x, y) {
      const placed = flags(frame);
      const flag = placed.find(({ left, right, bottom }) => x >= left && x <= right && y < bottom);
      const point = fs.kinds.unit.pick.call(this, frame, x, y);
      if (point && !flag) return point;
      const found = (flag ?? placed.find(({ from, to }) => x >= from && x <= to))?.statement;
      return found && { units: found.units, title: found.text, rows: [["Click to select it", ""]] };
    },
  };
}
