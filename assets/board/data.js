// Reads what fsdash/figures/payload.py sends, and answers questions about the search.
"use strict";
{
  const fs = window.fsboardParts;
  const { state } = fs;
  const TYPES = { f8: Float64Array, f4: Float32Array, i4: Int32Array, i2: Int16Array };
  const MISSING_CODE = -32768;

  fs.mapValues = (object, change) =>
    Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

  fs.unpack = (value) => {
    if (Array.isArray(value)) return value.map(fs.unpack);
    if (value === null || typeof value !== "object") return value;
    if (!("bdata" in value)) return fs.mapValues(value, fs.unpack);
    const text = atob(value.bdata);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    return new TYPES[value.dtype](bytes.buffer);
  };

  fs.readSearch = (packed) => {
    const search = fs.unpack(packed);
    search.drawnM = search.drawn.map((i) => search.m[i]);
    search.units = fs.unitsFrom(1, search.length);
    search.pinned = new Set(search.pinned);
    search.absences = absences(search);
    return search;
  };

  /** Every stretch of steps that a unit spends outside the subset; `to` is the step it enters. */
  function absences({ m, entered, left }) {
    const leftAt = new Map();
    const stretches = [];
    m.forEach((step, i) => {
      for (const unit of fs.unitsOfStep(left, i)) leftAt.set(unit, step);
      for (const unit of i ? fs.unitsOfStep(entered, i) : []) {
        stretches.push({ unit, from: leftAt.get(unit) ?? m[0], to: step });
      }
    });
    return stretches;
  }

  fs.unitsOfStep = ({ units, starts }, i) => [...units.subarray(starts[i], starts[i + 1])];

  fs.outsideAt = (m) =>
    state.search.absences.filter(({ from, to }) => from <= m && m < to).map(({ unit }) => unit);

  function expand(matrix) {
    if (!matrix.values) {
      const { codes, scale, step } = matrix;
      const table = Float64Array.from({ length: 2 ** 16 }, (_, i) =>
        i ? scale * Math.sinh((i + MISSING_CODE) * step) : NaN,
      );
      matrix.values = new Float64Array(codes.length);
      for (let i = 0; i < codes.length; i++) matrix.values[i] = table[codes[i] - MISSING_CODE];
    }
    return matrix.values;
  }

  /** A function of (position among the drawn steps, unit), in the chosen variable and scaling. */
  fs.residuals = (variable = fs.option("variable"), scaling = fs.option("scaling")) => {
    const { residuals, factors, length } = state.search;
    const [values, factor] = [expand(residuals[variable]), factors[scaling]];
    return (position, unit) => values[position * length + unit - 1] * factor[position];
  };

  /** A function of (unit, z): the prediction at the cursor, plus z standard errors. */
  fs.prediction = (variable) => {
    const { values, predictionSd, length, log } = state.search;
    const [residual, sd] = [
      fs.residuals(String(variable), "subset"),
      expand(predictionSd[variable]),
    ];
    const { position } = state;
    return (unit, z = 0) => {
      const shift = (z - residual(position, unit)) * sd[position * length + unit - 1];
      return log
        ? values[variable][unit - 1] * Math.exp(shift)
        : values[variable][unit - 1] + shift;
    };
  };

  /** Traces for the y axis to fit: each drawn step's least and greatest residual within the
      ceiling, and one beyond it if there is any. */
  fs.residualOutline = (ceiling) => {
    const { drawnM, length } = state.search;
    const residual = fs.residuals();
    const [low, high, beyond] = [0, 0, 0].map(() => new Float64Array(drawnM.length));
    for (let i = 0; i < drawnM.length; i++) {
      for (let unit = 1; unit <= length; unit++) {
        const value = residual(i, unit);
        if (Math.abs(value) > ceiling) beyond[i] = value;
        else if (value < low[i]) low[i] = value;
        else if (value > high[i]) high[i] = value;
      }
    }
    const padded = (y) => y.map((value) => Math.max(-ceiling, Math.min(ceiling, value * 1.06)));
    return [padded(low), padded(high), beyond.map((y) => y || NaN)].map((y) => ({ x: drawnM, y }));
  };

  fs.unitsFrom = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => first + i);
  fs.allUnits = () => state.search.units;

  /** Sorted units as [first, last] of each run. */
  fs.runs = (units) => {
    const runs = [];
    for (const unit of units) {
      if (runs.at(-1)?.[1] === unit - 1) runs.at(-1)[1] = unit;
      else runs.push([unit, unit]);
    }
    return runs;
  };

  /** The first index of a sorted array whose value is at least `value`. */
  fs.lowerBound = (sorted, value) => {
    let [low, high] = [0, sorted.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (sorted[middle] < value) low = middle + 1;
      else high = middle;
    }
    return low;
  };

  fs.nearestIndex = (sorted, value) => {
    const i = Math.min(fs.lowerBound(sorted, value), sorted.length - 1);
    return i > 0 && value - sorted[i - 1] < sorted[i] - value ? i - 1 : i;
  };

  /** The first and last index of a sorted array whose segments reach into a range. */
  fs.indicesOver = (sorted, [low, high]) => [
    Math.max(fs.lowerBound(sorted, low) - 1, 0),
    Math.min(fs.lowerBound(sorted, high), sorted.length - 1),
  ];
}
