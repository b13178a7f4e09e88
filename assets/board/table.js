// A table whose rows stand for units: a click selects them, and selected rows are marked.
"use strict";
{
  const fs = window.fsboardParts;
  const { state } = fs;

  /** `content()` gives {columns, rows, numeric}, and is asked again after each of `events`. A row
      has cells and units, and may have a step and a note. `numeric` columns align right. */
  fs.linkTable = (name, events, content) => {
    const holder = fs.byId(`fs-${name}-table`);
    let [rows, elements, stale] = [[], [], true];

    function build() {
      const table = content();
      const focused = elements.indexOf(document.activeElement);
      const align = (i) => (table.numeric?.includes(i) ? "fs-number" : undefined);
      rows = table?.rows ?? [];
      elements = rows.map((row, index) => {
        const cells = row.cells.map((text, i) => fs.element("td", { class: align(i) }, text));
        if (row.note) cells[0].append(fs.element("small", {}, row.note));
        const classes = ["minor", "odd"].filter((flag) => row[flag]).map((flag) => `fs-${flag}`);
        const tabindex = index === Math.max(focused, 0) ? 0 : -1;
        return fs.element(
          "tr",
          {
            class: classes.join(" "),
            tabindex,
            onclick: (event) => fs.choose(row, event),
            onkeydown: (event) => key(index, event),
          },
          cells,
        );
      });
      const heads = table?.columns.map((text, i) =>
        fs.element("th", { scope: "col", class: align(i) }, text),
      );
      const parts = [
        fs.element("thead", {}, fs.element("tr", {}, heads ?? [])),
        fs.element("tbody", {}, elements),
      ];
      holder.replaceChildren(
        ...(rows.length
          ? [fs.element("table", { role: "grid", "aria-multiselectable": true }, parts)]
          : []),
      );
      elements[focused]?.focus({ preventScroll: true });
    }

    function key(index, event) {
      const shown = elements.filter((element) => !element.hidden);
      const next = shown[shown.indexOf(elements[index]) + { ArrowUp: -1, ArrowDown: 1 }[event.key]];
      if (next) {
        [elements[index].tabIndex, next.tabIndex] = [-1, 0];
        next.focus();
      } else if (event.key === "Enter" || event.key === " ") fs.choose(rows[index], event);
      else return;
      event.preventDefault();
    }

    const request = fs.scheduler(holder.parentElement, () => {
      if (stale) build();
      stale = false;
      const selected = new Set(state.selection);
      let isUnfolded = false; // minor rows show while the row above them is selected
      rows.forEach((row, i) => {
        const marked = String(row.units.some((unit) => selected.has(unit)));
        if (row.minor) elements[i].hidden = !isUnfolded;
        else isUnfolded = marked === "true";
        if (elements[i].ariaSelected !== marked) elements[i].setAttribute("aria-selected", marked);
        elements[i].classList.toggle("fs-current", row.step === fs.step());
      });
    });
    fs.on("selection step", request);
    fs.on(events, () => {
      stale = true;
      request();
    });
  };
}
