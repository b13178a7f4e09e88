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
      rows,
    };
  }

  /** `tell(data)` gives the leading line once the tab's store is filled. */
  function narrate(tab, store, events, tell) {
    const [lead, notes] = ["lead", "notes"].map((part) => fs.byId(`fs-${tab}-${part}`));
    fs.on(`search ${events}`, () => {
      if (!state.search) return;
      const data = fs.data(store);
      const text = data ? (data.error ?? tell(data)) : "Working…";
      if (lead.textContent !== text) lead.textContent = text;
      lead.classList.toggle("fs-working", !data);
      const told = tab === "residuals" ? [] : (data?.notes ?? []);
      notes.replaceChildren(...told.map((note) => fs.element("li", {}, note)));
    });
  }

  const TABS = {
    findings() {
      narrate("findings", "findings", "findings", ({ statements, summary }) =>
        statements.length ? "Click a finding to select its units in every view." : summary,
      );
      fs.linkTable("findings", "search findings", [3, 4, 5, 6], () => fs.data("findings")?.table);
    },
    steps() {
      narrate(
        "steps",
        "search",
        "search",
        () =>
          "Who entered and who left at each step, from the last. Click a row to go to that step.",
      );
      fs.linkTable("steps", "search", [0, 3, 4, 5], stepsTable);
    },
    residuals() {
      narrate(
        "residuals",
        "search",
        "step",
        () => `At step m = ${fs.step()}, the largest first. The arrow keys move the step.`,
      );
      fs.linkTable("residuals", "search step options", [1, 2, 3], residualsTable);
    },
    components: () =>
      narrate(
        "components",
        "components",
        "components",
        () => "The fit, taken apart. Units outside the subset have no say in it.",
      ),
    diagnostics: () =>
      narrate(
        "diagnostics",
        "diagnostics",
        "diagnostics",
        () => "Whether the residuals look normal, steady and uncorrelated as the subset grows.",
      ),
    compare() {
      narrate("compare", "compare", "compare", ({ table }) => table.summary);
      fs.linkTable("compare", "search compare", [], () => fs.data("compare")?.table);
    },
  };

  fs.mounts.push(() => {
    for (const [name, mount] of Object.entries(TABS)) if (fs.byId(`fs-${name}-tab`)) mount();
  });
}
