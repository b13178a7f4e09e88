// The series: the cleaned path, the prediction and the subset at the cursor, and the flags.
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

  const isDense = (frame) => frame.x(2) - frame.x(1) < 1;
  const cleanedPaths = () => state.tentative ?? fs.data("findings")?.cleaned ?? [];

  /** Only where it differs from the data. Among thousands of points, a stem shows what was cut. */
  function drawCleaned(pen, frame, panel, isOnTop) {
    const [{ y, meta }] = panel.traces;
    const [cleaned, colour] = [cleanedPaths()[meta.variable], frame.ink["group-2"]];
    if (!cleaned || (isOnTop && !isDense(frame))) return;
    const [first, last] = unitsInView(frame);
    const differs = (unit) => Math.abs(cleaned[unit - 1] / y[unit - 1] - 1) > 1e-9;
    const changed = fs.unitsFrom(first, last).filter(differs);
    const at = (unit) => panel.y(cleaned[unit - 1]);
    if (!isOnTop) {
      const style = isDense(frame) ? { colour, width: 0.7, alpha: 0.6 } : { colour, width: 1.6 };
      pen.stroke({ ...style, dash: state.tentative ? [4, 2] : undefined }, (path) => {
        for (const [from, to] of fs.runs(changed)) fs.polyline(path, from - 1, to + 1, frame.x, at);
      });
    } else {
      const flagged = flags(frame).flatMap(({ statement }) => statement.units.filter(differs));
      const stems = flagged.map((unit) => [frame.x(unit), at(unit), panel.y(y[unit - 1])]);
      const rects = stems.map(([x, to, from]) => [x - 0.75, from, 1.5, to - from]);
      pen.rects({ colour, alpha: stems.length > 100 ? 0.25 : 1 }, rects);
      const points = stems.map(([x, , from]) => [x, from]);
      fs.dots(pen, { colour: frame.ink.text }, points, 2);
    }
  }

  function drawPrediction(pen, frame, panel, variable) {
    const [predict, colour] = [fs.prediction(variable), frame.ink.accent];
    const [first, last] = unitsInView(frame);
    const y = (unit, z) => panel.y(predict(unit, z));
    if (last - first > frame.right - frame.left)
      return pen.rects({ colour, alpha: 0.12 }, columns(frame, first, last, y));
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

  /** The strongest findings come first, and get their tag where there is room. A day that recurs
      gets a mark at each time. */
  function flags(frame) {
    const placed = [];
    const { statements = [] } = fs.data("findings") ?? {};
    for (const statement of statements.filter(({ isFlagged }) => isFlagged)) {
      let wantsTag = statement.hasTerms || !isDense(frame);
      for (const run of fs.runs(statement.units)) {
        const [from, to] = [frame.x(run[0] - 0.5), frame.x(run[1] + 0.5)];
        if (to < frame.left || from > frame.right) continue;
        const box = (width, height) => {
          const left = Math.max(frame.left, Math.min(frame.right - width, (from + to - width) / 2));
          return { left, right: left + width, top: frame.top - height, bottom: frame.top };
        };
        const width = Math.max(to - from, fs.textWidth(statement.tag) + 8);
        const wide = box(Math.min(width, frame.right - frame.left), FLAG_HEIGHT);
        const padded = { ...wide, left: wide.left - 2, right: wide.right + 2 };
        const tagged = wantsTag && !placed.some((other) => fs.overlap(other, padded));
        wantsTag &&= !tagged;
        const mark = box(2, statement.hasTerms ? FLAG_HEIGHT : 5);
        placed.push({ ...(tagged ? wide : mark), from, to, run, statement, tagged });
      }
    }
    return placed;
  }

  function drawFlags(pen, frame) {
    const { ink } = frame;
    for (const { left, right, top, statement, tagged } of flags(frame).reverse()) {
      const colour = ink["text-muted"];
      pen.rects({ colour }, [[left, top, right - left, frame.top - top]]);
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
      const found = flags(frame).flatMap(({ statement, run }) => (statement.hasTerms ? [run] : []));
      fs.shade(pen, frame, found, frame.ink["plot-band"], 0.12);
      const outside = fs.outsideAt(fs.step());
      for (const panel of frame.panels) {
        const [{ y, meta }] = panel.traces;
        pen.clip(panel, () => {
          drawPrediction(pen, frame, panel, meta.variable);
          drawCleaned(pen, frame, panel, false);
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

    label(pen, frame) {
      for (const panel of frame.panels) pen.clip(panel, () => drawCleaned(pen, frame, panel, true));
      drawFlags(pen, frame);
    },

    key: [
      ["Data", "plot-ink"],
      ["Cleaned", "group-2"],
      ["Prediction, 99% band", "accent"],
    ],

    /** The y axis makes room for the cleaned path, and is drawn again when that moves. */
    beside: ([{ meta }]) => [{ y: cleanedPaths()[meta.variable] ?? [] }],
    reach: () => cleanedPaths().map((path) => path.reduce((sum, y) => sum + (y || 0), 0)),

    /** Thousands of points in full ink would hide all else. */
    adapt(frame) {
      if (!isDense(frame)) return;
      for (const trace of frame.data)
        trace.line = { ...trace.line, width: 0.5, color: frame.ink["plot-band"] };
    },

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
      return found && { ...found, title: found.text, rows: [["Click to select it", ""]] };
    },
  };
}
