// Units, dates and numbers as people read them.
"use strict";
{
  const fs = window.fsboardParts;
  const { state } = fs;
  const MOST_DATED_RUNS = 3;

  const minus = (text) => text.replace("-", "−");
  fs.fixed = (value) => (Number.isFinite(value) ? minus(value.toFixed(2)) : "–");

  fs.number = (value, digits = 4) => {
    if (!Number.isFinite(value)) return "–";
    const size = Math.abs(value);
    if (size && (size < 1e-4 || size >= 1e15)) return minus(value.toExponential(2));
    if (digits < 4 && size >= 1e5)
      return minus(
        value.toLocaleString("en", { notation: "compact", maximumSignificantDigits: digits }),
      );
    const whole = size >= 10 ** (digits - 1);
    const options = whole ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits };
    return minus(value.toLocaleString("en", options));
  };

  fs.date = (unit) => state.search.labels?.[unit - 1] ?? "";
  fs.unitName = (unit) => [unit, fs.date(unit)].filter(Boolean).join(" · ");

  fs.formatUnits = (units, dash = "-", comma = ",") =>
    fs
      .runs(units)
      .map(([first, last]) => (first === last ? first : first + dash + last))
      .join(comma);

  /** "160–169 (Apr 1994 – Jan 1995)". Many runs get only their first and last date. */
  fs.describeUnits = (units) => {
    const numbers = fs.formatUnits(units, "–", ", ");
    if (!state.search.labels || !units.length) return numbers;
    const runs = fs.runs(units);
    const dates =
      runs.length > MOST_DATED_RUNS
        ? `${fs.date(units[0])} … ${fs.date(units.at(-1))}`
        : runs.map((run) => [...new Set(run)].map(fs.date).join(" – ")).join(", ");
    return `${numbers} (${dates})`;
  };

  /** A few units by name; more by their number alone. */
  fs.listUnits = (units) => {
    if (units.length > 4) return `${fs.number(units.length)} units`;
    const prefix = state.search.labels ? "" : `unit${units.length > 1 ? "s" : ""} `;
    return prefix + units.map(fs.unitName).join(", ");
  };

  /** The rows of a unit's tooltip: its values, then the view's own rows, then its entry. */
  fs.unitFacts = (unit, rows = []) => {
    const { names, values, entrySteps, pinned } = state.search;
    const shown = names.map((name, j) => [
      names.length > 1 ? name : "Value",
      fs.number(values[j][unit - 1], 7),
    ]);
    const entry = pinned.has(unit) ? "starts the filter" : entrySteps[unit - 1] || "missing value";
    return {
      title: `Unit ${fs.unitName(unit)}`,
      rows: [...shown, ...rows, ["Entry step", String(entry)]],
    };
  };

  fs.residualWord = () => (fs.option("variable") === "distance" ? "Distance" : "Residual");

  fs.residualRow = (unit, position = state.position) => [
    `${fs.residualWord()} at m = ${state.search.drawnM[position]}`,
    fs.fixed(fs.residuals()(position, unit)),
  ];
}
