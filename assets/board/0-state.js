// The board's state and events. Every script in this folder adds to window.fsboardParts;
// this one loads first, and start.js puts them to work.
"use strict";
window.fsboardParts = { kinds: {}, mounts: [] };
{
  const fs = window.fsboardParts;
  const LONGEST_HISTORY = 100;
  const listeners = {};
  let history = [];
  let askedStep = null;
  let asked = []; // the selection last written, which the store may not have handed back yet

  const state = (fs.state = {
    search: null,
    answers: {}, // the other stores: see fs.data
    selection: [],
    groups: [],
    preview: null, // the selection that a drag would make
    marked: [], // shown like a selection until there is one
    tentative: null, // the cleaned series under a decision that is being tried
    hover: [],
    position: 0, // of the cursor, among the drawn steps
    options: {},
    ranges: { step: null, unit: null }, // null: not zoomed
    span: "third", // which steps show when not zoomed
    tool: "select",
    onlySelected: false,
  });

  fs.on = (names, listener) => {
    for (const name of names.split(" ")) (listeners[name] ??= []).push(listener);
  };
  fs.emit = (name) => listeners[name]?.forEach((listener) => listener(name));
  fs.set = (name, value) => {
    state[name] = value;
    fs.emit(name);
  };

  /** A store's data, if it belongs to the search on show. */
  fs.data = (name) => {
    const answer = name === "search" ? state.search : state.answers[name];
    return answer && answer.key === state.search?.key ? answer : null;
  };

  fs.sources = () => ["search", ...Object.keys(state.answers)];

  fs.tidyUnits = (units) =>
    [...new Set(units)]
      .filter((unit) => Number.isInteger(unit) && unit >= 1 && unit <= state.search?.length)
      .sort((a, b) => a - b);

  /** Change the selection or the groups, as one step of undo. Views draw when the store answers. */
  fs.change = ({ selection = asked, groups = state.groups }) => {
    if (state.marked.length) fs.set("marked", []);
    const before = { selection: asked, groups: state.groups };
    const after = { selection: fs.tidyUnits(selection), groups };
    if (JSON.stringify(before) === JSON.stringify(after)) return fs.set("preview", null);
    history = [...history.slice(-LONGEST_HISTORY), before];
    apply(after);
  };

  fs.select = (units) => fs.change({ selection: units });

  /** A click on something with `units` and perhaps a `step`. Both are painted in one frame. */
  fs.choose = ({ units, step, decision }, event) => {
    if (decision) fs.episodes.reveal({ units, decision });
    askedStep = step;
    fs.select(fs.combine(units, event, true));
    if (asked === state.selection) moveToAskedStep();
  };

  function moveToAskedStep() {
    if (askedStep) fs.setStep(askedStep);
    askedStep = null;
  }

  /** With shift held, units join the selection; a click on selected ones takes them out. */
  fs.combine = (units, event, toggles) => {
    if (!(event.shiftKey || event.ctrlKey || event.metaKey)) return units;
    const selected = new Set(asked);
    const removes = toggles && units.every((unit) => selected.has(unit));
    for (const unit of units) selected[removes ? "delete" : "add"](unit);
    return [...selected];
  };

  fs.canUndo = () => history.length > 0;
  fs.undo = () => fs.canUndo() && apply(history.pop());
  fs.forget = () => {
    history = [];
    state.selection = [];
    apply({ selection: [], groups: [] });
  };

  function apply({ selection, groups }) {
    if (groups !== state.groups) {
      fs.host.write("groups", groups);
      fs.set("groups", groups);
    }
    asked = selection;
    fs.host.write("selection", [...selection]);
  }

  fs.receiveSelection = (units) => {
    if (!state.search) return;
    asked = fs.tidyUnits(units ?? []);
    state.preview = null;
    moveToAskedStep();
    fs.set("selection", asked);
  };

  /** What to mark, from the bottom up: each group in its colour, then the selection. */
  fs.highlights = () =>
    [
      ...state.groups.map((group) => ({ ...group, token: `group-${group.colour + 1}` })),
      { units: state.preview ?? (state.selection.length ? state.selection : state.marked), token: "selection" },
    ].filter(({ units }) => units.length);

  fs.step = () => state.search.drawnM[state.position];

  fs.moveCursor = (position) => {
    const { drawnM } = state.search;
    const within = Math.max(0, Math.min(drawnM.length - 1, position));
    if (within === state.position) return;
    if (!state.ranges.step && drawnM[within] < fs.range("step")[0]) fs.set("span", "whole");
    state.position = within;
    fs.emit("step");
  };

  fs.setStep = (m) => fs.moveCursor(fs.nearestIndex(state.search.drawnM, m));

  /** The range that all step axes, or all time axes, share. */
  fs.range = (axis) => {
    if (state.ranges[axis]) return state.ranges[axis];
    const { m, opening, length } = state.search;
    const start = { whole: 0, third: opening, end: Math.max(m.length - 31, 0) }[state.span];
    const [first, last] = axis === "unit" ? [1, length] : [m[start], m.at(-1)];
    const margin = Math.max(0.6, (last - first) * 0.015);
    return [first - margin, last + margin];
  };

  fs.choices = (name) =>
    fs.data(fs.sources().find((source) => fs.data(source)?.choices?.[name]))?.choices[name] ?? [];

  /** The chosen value, where these data offer it, and otherwise their default. */
  fs.option = (name) => {
    const values = fs.choices(name).map(([value]) => value);
    return values.includes(state.options[name]) ? state.options[name] : values[0];
  };
}
