// The two plain kinds of view: lines over the units, and lines over the steps.
//
// A kind has `mark` (draw units in a colour), `pick` (what is at a point: its units and tooltip)
// and `within` (the units that a brush catches). It may have `under`, `label` and `cursor` to draw
// more, and names in `followsStep` the layers that change with the step.
"use strict";
{
  const fs = window.fsboardParts;
  const { state } = fs;
  const REACH = 14; // pixels from the pointer to a line
  const MOST_DOTS = 150;

  const linkedLines = (frame) =>
    frame.panels.flatMap((panel) =>
      panel.traces
        .filter((trace) => trace.meta?.linked)
        .map((trace) => {
          const xs = fs.xOf(trace);
          const [x, y] = [(i) => frame.x(xs[i]), (i) => panel.y(trace.y[i])];
          return { panel, trace, xs, x, y, joined: trace.mode.includes("lines"), ...trace.meta };
        }),
    );

  /** The points in a brush. A segment that only passes through gives its nearer end. */
  function pointsWithin(frame, brush) {
    return linkedLines(frame).flatMap((line) => {
      const { panel, x, y } = line;
      if (!fs.overlap(panel, { ...brush, bottom: brush.bottom + 1, right: brush.right + 1 }))
        return [];
      const [first, last] = fs.indicesOver(line.xs, [brush.left, brush.right].map(frame.x.invert));
      const inside = (i) =>
        brush.contains(x(i), Math.max(panel.top + 1, Math.min(panel.bottom - 1, y(i))));
      const found = [];
      for (let i = first; i <= last; i++) {
        if (inside(i)) found.push(i);
        else if (line.joined && i < last && !inside(i + 1)) {
          const along = brush.crossing(x(i), y(i), x(i + 1), y(i + 1));
          if (along >= 0) found.push(i + Math.round(along));
        }
      }
      return found.map((i) => ({ line, i }));
    });
  }

  /** The point nearest to the pointer, or the nearer end of a segment that it is on. */
  function nearestPoint(frame, px, py) {
    let best = { distance: REACH };
    for (const line of linkedLines(frame).filter(
      ({ panel }) => py >= panel.top - 4 && py <= panel.bottom + 4,
    )) {
      const { x, y } = line;
      const [first, last] = fs.indicesOver(line.xs, [px - REACH, px + REACH].map(frame.x.invert));
      const toPoint = (i) => Math.hypot(px - x(i), py - y(i));
      for (let i = first; i <= last; i++) {
        if (toPoint(i) - 2 < best.distance) best = { line, i, distance: toPoint(i) - 2 };
        if (!line.joined || i === last) continue;
        const distance = fs.distanceToSegment(px, py, x(i), y(i), x(i + 1), y(i + 1));
        if (distance < best.distance)
          best = { line, i: toPoint(i) <= toPoint(i + 1) ? i : i + 1, distance };
      }
    }
    return best.line ? best : null;
  }

  /** A finding or a stretch left out stands for several units. */
  function unitsOf({ line, i }) {
    const [first, last] = line.stretches?.[i] ?? [line.xs[i], line.xs[i] + (line.span ?? 1) - 1];
    return fs.unitsFrom(first, last);
  }

  function dotsAt(pen, frame, places, colour) {
    for (const line of linkedLines(frame)) {
      const indices = places.map((place) => fs.lowerBound(line.xs, place));
      const points = indices
        .filter((i, k) => line.xs[i] === places[k])
        .map((i) => [line.x(i), line.y(i)]);
      const radius = line.joined ? (points.length > MOST_DOTS ? 1.8 : 3.2) : 5;
      pen.clip(line.panel, () => fs.dots(pen, { colour }, points, radius));
    }
  }

  fs.kinds.unit = {
    spansHeight: true,

    mark(pen, frame, units, colour) {
      const runs = fs.runs(units);
      fs.shade(pen, frame, runs, colour);
      for (const { panel, x, y } of linkedLines(frame).filter((line) => line.joined)) {
        const trace = (path) =>
          runs.forEach(([first, last]) => fs.polyline(path, first - 1, last - 1, x, y));
        pen.clip(panel, () =>
          pen.stroke({ colour, width: units.length > MOST_DOTS ? 1 : 1.8 }, trace),
        );
      }
      dotsAt(pen, frame, units, colour);
    },

    pick(frame, x, y) {
      const point = nearestPoint(frame, x, y);
      if (!point) return null;
      const { line, i } = point;
      if (line.text) return { units: unitsOf(point), title: line.name, rows: [[line.text[i], ""]] };
      const others = line.panel.traces.filter(
        ({ meta }) => meta?.name && meta.variable === undefined,
      );
      const rows = others.map(({ meta, y }) => [meta.name, fs.number(y[i])]);
      return { units: unitsOf(point), ...fs.unitFacts(i + 1, this.facts?.(line, i + 1) ?? rows) };
    },

    within: (frame, brush) => pointsWithin(frame, brush).flatMap(unitsOf),
  };

  function valueAt(line, m) {
    const i = fs.lowerBound(line.xs, m);
    if (line.xs[i] !== m || !Number.isFinite(line.trace.y[i])) return "–";
    if (!line.owners) return fs.number(line.trace.y[i], 3);
    const sign = state.search.names.length === 1 && line.signed[i] > 0 ? "+" : "";
    return `${fs.listUnits([line.owners[i]])}: ${sign}${fs.fixed(line.signed[i])}`;
  }

  function envelopeRow({ traces }, m) {
    const values = traces.filter(({ meta }) => meta?.envelope).map(({ x, y }) => y[x.indexOf(m)]);
    return values.some(Number.isFinite)
      ? [
          [
            "Envelope",
            values
              .sort((a, b) => a - b)
              .map(fs.fixed)
              .join(", "),
          ],
        ]
      : [];
  }

  /** An arrowhead at the left edge, for entries before the steps in view. */
  function pointEarlier(pen, { left, panels }, colour) {
    for (const { top } of panels) {
      const corners = [
        [left, top + 6],
        [left + 7, top + 2],
        [left + 7, top + 10],
      ];
      pen.fill({ colour }, (path) =>
        fs.polyline(
          path,
          0,
          2,
          (i) => corners[i][0],
          (i) => corners[i][1],
        ),
      );
    }
  }

  const enteredAt = (m) => fs.unitsOfStep(state.search.entered, fs.lowerBound(state.search.m, m));

  fs.kinds.step = {
    spansHeight: true,
    followsStep: ["over"],

    mark(pen, frame, units, colour) {
      const entries = new Set(units.map((unit) => state.search.entrySteps[unit - 1]));
      const steps = [...entries].filter(Boolean).sort((a, b) => a - b);
      fs.shade(pen, frame, fs.runs(steps), colour);
      dotsAt(pen, frame, steps, colour);
      if (steps[0] < frame.x.range[0]) pointEarlier(pen, frame, colour);
    },

    cursor(pen, frame) {
      fs.stepCursor(pen, frame);
      if (frame.panels.length < 2) return;
      for (const line of linkedLines(frame)) {
        const text = valueAt(line, fs.step());
        const fits = fs.textWidth(line.name + text) + 8 < frame.right - frame.left;
        pen.text(
          { colour: frame.ink.accent, anchor: "end" },
          frame.right,
          line.panel.top + (fits ? -5 : 11),
          text,
        );
      }
    },

    pick(frame, x) {
      const { m, left } = state.search;
      const i = fs.nearestIndex(m, frame.x.invert(x));
      const [units, leavers] = [enteredAt(m[i]), fs.unitsOfStep(left, i)];
      const rows = [
        ["Entered", fs.listUnits(units)],
        ...(leavers.length ? [["Left", fs.listUnits(leavers)]] : []),
      ];
      if (units.length === 1) rows.push(...fs.unitFacts(units[0]).rows);
      for (const line of linkedLines(frame))
        rows.push([line.name, valueAt(line, m[i])], ...envelopeRow(line.panel, m[i]));
      return { units, step: m[i], title: `Step m = ${m[i]}`, rows };
    },

    within: (frame, brush) =>
      [...new Set(pointsWithin(frame, brush).map(({ line, i }) => line.xs[i]))].flatMap(enteredAt),
  };

  const enveloped = new WeakMap();

  fs.kinds.extremes = {
    ...fs.kinds.step,

    /** The envelopes arrive later, and go under the lines. */
    amend(figure) {
      const envelopes = fs.data("envelopes");
      const traces = envelopes?.traces?.[fs.option("scale")];
      if (!traces) return figure;
      if (!enveloped.has(traces)) {
        const layout = { ...figure.layout, meta: { ...figure.layout.meta, ...envelopes.words } };
        enveloped.set(traces, { data: [...traces, ...figure.data], layout });
      }
      return enveloped.get(traces);
    },
  };
}
