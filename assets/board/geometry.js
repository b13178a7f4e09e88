// Brushes against lines, in pixels.
"use strict";
{
  const fs = window.fsboardParts;

  /** A box or a lasso: a closed polygon of [x, y]. */
  fs.Brush = class {
    constructor(points) {
      this.points = points;
      const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
      [this.left, this.right] = [Math.min(...xs), Math.max(...xs)];
      [this.top, this.bottom] = [Math.min(...ys), Math.max(...ys)];
    }

    static box([x1, y1], [x2, y2]) {
      return new this([
        [x1, y1],
        [x2, y1],
        [x2, y2],
        [x1, y2],
      ]);
    }

    contains(x, y) {
      if (!(x >= this.left && x <= this.right && y >= this.top && y <= this.bottom)) return false;
      let inside = false;
      let [px, py] = this.points.at(-1);
      for (const [qx, qy] of this.points) {
        if (py > y !== qy > y && x < px + ((y - py) * (qx - px)) / (qy - py)) inside = !inside;
        [px, py] = [qx, qy];
      }
      return inside;
    }

    /** How far along a segment it meets the outline, from 0 to 1, on average; NaN if never. */
    crossing(x1, y1, x2, y2) {
      const apart =
        Math.max(x1, x2) < this.left ||
        Math.min(x1, x2) > this.right ||
        Math.max(y1, y2) < this.top ||
        Math.min(y1, y2) > this.bottom;
      if (apart) return NaN;
      let [sum, count] = [0, 0];
      let [px, py] = this.points.at(-1);
      for (const [qx, qy] of this.points) {
        const across = (x2 - x1) * (qy - py) - (y2 - y1) * (qx - px);
        const along = ((px - x1) * (qy - py) - (py - y1) * (qx - px)) / across;
        const onEdge = ((px - x1) * (y2 - y1) - (py - y1) * (x2 - x1)) / across;
        if (along >= 0 && along <= 1 && onEdge >= 0 && onEdge <= 1)
          [sum, count] = [sum + along, count + 1];
        [px, py] = [qx, qy];
      }
      return sum / count;
    }

    touches(x1, y1, x2, y2) {
      return this.contains(x1, y1) || this.crossing(x1, y1, x2, y2) >= 0;
    }
  };

  /** From a point to a segment. NaN where an end is missing. */
  fs.distanceToSegment = (x, y, x1, y1, x2, y2) => {
    const [dx, dy] = [x2 - x1, y2 - y1];
    const along = Math.max(
      0,
      Math.min(1, ((x - x1) * dx + (y - y1) * dy) / (dx * dx + dy * dy || 1)),
    );
    return Math.hypot(x - x1 - along * dx, y - y1 - along * dy);
  };

  fs.overlap = (a, b) =>
    a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
}
