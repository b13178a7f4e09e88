// Marks that several kinds of view draw, with either pen.
"use strict";
{
  const fs = window.fsboardParts;
  const MOST_ROUND_MARKS = 500;
  const MOST_WIDENED_BANDS = 150;

  /** A line through the indices first to last, broken where y is missing. */
  fs.polyline = (path, first, last, x, y) => {
    let drawing = false;
    for (let i = first; i <= last; i++) {
      const height = y(i);
      if (Number.isFinite(height)) path[drawing ? "lineTo" : "moveTo"](x(i), height);
      drawing = Number.isFinite(height);
    }
  };

  /** Dots at [x, y], or rings if the style has a width. A crowd becomes small squares, for speed. */
  fs.dots = (pen, style, points, radius) => {
    const known = points.filter(([x, y]) => Number.isFinite(x + y));
    if (known.length > MOST_ROUND_MARKS)
      return pen.rects(
        style,
        known.map(([x, y]) => [x - 1, y - 1, 2, 2]),
      );
    for (const [x, y] of known) {
      pen[style.width ? "stroke" : "fill"](style, (path) => {
        path.moveTo(x + radius, y);
        path.arc(x, y, radius, 0, 2 * Math.PI);
      });
    }
  };

  /** A pale band over each [from, to] on the x axis, never too thin to see. */
  fs.shade = (pen, frame, stretches, colour, alpha = 0.13) => {
    const spans = stretches.map(([from, to]) => {
      const [left, right] = [frame.x(from - 0.5), frame.x(to + 0.5)];
      const width = Math.max(right - left, stretches.length > MOST_WIDENED_BANDS ? 0 : 3);
      return [(left + right - width) / 2, width];
    });
    for (const panel of frame.panels) {
      const rects = spans.map(([left, width]) => [
        left,
        panel.top,
        width,
        panel.bottom - panel.top,
      ]);
      pen.clip(panel, () => pen.rects({ colour, alpha }, rects));
    }
  };

  fs.stepCursor = (pen, frame) => {
    const x = Math.round(frame.x(fs.step())) + 0.5;
    if (x < frame.left || x > frame.right) return;
    pen.rects(
      { colour: frame.ink.accent },
      frame.panels.map(({ top, bottom }) => [x - 0.5, top, 1, bottom - top]),
    );
  };
}
