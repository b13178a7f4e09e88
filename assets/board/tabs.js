// What the tabs say: their tables, their leading line and their notes.
"use strict";
{
  const fs = window.fsboardParts;
  const { state } = fs;
  const MOST_RESIDUAL_ROWS = 40;

  /** The paper's Table 1, from the end backwards. */
  function stepsTable() {
    const { m, entered, left, maxIn, minOut, loglike } = state.search;
    const list = (units) =>
      units.length > 8 ? fs.listUnits(units) : units.map(fs.unitName).join(",  ");
    const rows = [...m].map((step, i) => {
      const [units, leavers] = [entered, left].map((moved) => fs.unitsOfStep(moved, i));
      const figures = [maxIn[i], minOut[i], loglike[i]].map(fs.fixed);
      return {
        cells: [
          String(step),
          i ? list(units) : `The start: ${list(units)}`,
          list(leavers),
          ...figures,
        ],
        units,
        step,
      };
    });
    return {
      columns: ["Step m", "Entered", "Left", "Max in", "Min out", "Log-likelihood"],
      numeric: [0, 3, 4, 5],
      rows: rows.reverse(),
    };
  }

  function residualsTable() {
    const { values, entrySteps } = state.search;
    const [residual, outside] = [fs.residuals(), new Set(fs.outsideAt(fs.step()))];
    const sized = fs
      .allUnits()
      .map((unit) => [unit, residual(state.position, unit)])
      .filter(([, r]) => Number.isFinite(r));
    const largest = sized
      .sort((a, b) => Math.abs(b[1]) - Math.abs(a[1]))
      .slice(0, MOST_RESIDUAL_ROWS);
    const shown = values[fs.option("variable")];
    const rows = largest.map(([unit, r]) => ({
      cells: [
        fs.unitName(unit),
        shown ? fs.number(shown[unit - 1], 7) : "",
        fs.fixed(r),
        String(entrySteps[unit - 1]),
        outside.has(unit) ? "outside" : "inside",
      ],
      units: [unit],
    }));
    return {
      columns: ["Unit", shown ? "Value" : "", fs.residualWord(), "Entry step", "Subset"],
      numeric: [1, 2, 3],
      rows,
    };
  }

  /** The tabs that are worked out here. All others show what their store holds. */
  const OWN = {
    steps: { table: stepsTable },
    residuals: {
      table: residualsTable,
      events: "step options",
      lead: () => `At step m = ${fs.step()}, the largest first. The arrow keys move the step.`,
      notes: [],
    },
  };

  /** From what figures/registry.py declares. */
  function mount({ name, store, lead: fixedLead }) {
    const own = OWN[name] ?? {};
    const events = `search ${own.events ?? name}`;
    const [lead, notes] = ["lead", "notes"].map((part) => fs.byId(`fs-${name}-${part}`));
    fs.on(events, () => {
      if (!state.search) return;
      const data = fs.data(store);
      const text = data ? (data.error ?? own.lead?.() ?? data.lead ?? fixedLead) : "Working…";
      if (lead.textContent !== text) lead.textContent = text;
      lead.classList.toggle("fs-working", !data);
      const told = own.notes ?? data?.notes ?? [];
      notes.replaceChildren(...told.map((note) => fs.element("li", {}, note)));
    });
    if (fs.byId(`fs-${name}-table`))
      fs.linkTable(name, events, own.table ?? (() => fs.data(store)?.table));
  }

  fs.mounts.push(() => document.querySelectorAll(".fs-tab").forEach((tab) => mount(tab.dataset)));
}
