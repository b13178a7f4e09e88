// The selection tools: box, lasso and zoom, the field for typing a selection, and undo.
"use strict";
{
  const fs = window.fsboardParts;
  const { state } = fs;
  const TOOLS = [
    ["select", "Box", "Drag a box to select. Hold shift to add."],
    ["lasso", "Lasso", "Draw round what you want. Hold shift to add."],
    ["zoom", "Zoom", "Drag to zoom. Double-click to go back."],
  ];

  function toolButtons() {
    const buttons = TOOLS.map(([tool, name, title]) => {
      const button = fs.button([fs.icon(tool), name], () => fs.set("tool", tool), {
        id: `fs-tool-${tool}`,
        title,
      });
      fs.on("search tool", () => button.setAttribute("aria-pressed", state.tool === tool));
      return button;
    });
    return fs.element(
      "div",
      { class: "fs-segments", role: "group", "aria-label": "What dragging does" },
      buttons,
    );
  }

  /** [what to type, what it means], in this series' own units and dates. */
  function examples() {
    const { length, dates, period } = state.search;
    const first = Math.ceil(length / 2);
    const last = Math.min(length, first + 9);
    const bySeason = {
      4: "every Q3",
      5: "every Monday",
      7: "every Monday",
      12: "every August",
      24: "every 14:00",
    };
    const season =
      (dates && bySeason[period]) || (period > 1 && Number.isInteger(period) && "season 1");
    return [
      [`${first}-${last}`, "units"],
      [dates && `${fs.date(first)} to ${fs.date(last)}`, "dates"],
      [season, "a season"],
      ["last 10 to enter", "by order of entry"],
      ["|r| > 2.58", "by residual at step m"],
      ["outside", "the subset at step m"],
    ].filter(([text]) => text);
  }

  function queryField() {
    const label = "Select by units, dates, season, entry or residual";
    const input = fs.element("input", {
      id: "fs-query",
      type: "text",
      placeholder: "Select units or dates…",
      autocomplete: "off",
      spellcheck: false,
      "aria-label": label,
      "aria-describedby": "fs-query-problem",
    });
    const problem = fs.element("p", { id: "fs-query-problem", role: "alert" });
    const list = fs.element("div");
    // Pressing an example must not take the focus, or the menu would close under the pointer.
    const menu = fs.element(
      "div",
      { class: "fs-menu", hidden: "", onmousedown: (event) => event.preventDefault() },
      problem,
      list,
    );
    const form = fs.element("form", { class: "fs-query" }, input, menu);

    function open() {
      const example = ([text, meaning]) =>
        fs.button(
          [fs.element("span", {}, text), fs.element("small", {}, meaning)],
          (event) => submit((input.value = text), event),
          { tabindex: -1 },
        );
      if (menu.hidden) list.replaceChildren(...examples().map(example));
      menu.hidden = false;
      problem.textContent = "";
      input.removeAttribute("aria-invalid");
    }

    function submit(text, event) {
      try {
        const units = fs.parseUnits(text);
        if (text.trim() && !units.length)
          throw new Error(`No unit fits that at step ${fs.step()}.`);
        fs.select(fs.combine(units, event, false));
        menu.hidden = true;
        input.select();
      } catch (error) {
        open();
        problem.textContent = error.message;
        input.setAttribute("aria-invalid", true);
      }
    }

    for (const type of ["focus", "click", "input"])
      input.addEventListener(type, () => document.activeElement === input && open());
    input.addEventListener("blur", () => (menu.hidden = true));
    input.addEventListener("keydown", (event) => {
      // Once a selection is made, the field has nothing of its own to undo.
      if (event.key === "z" && (event.ctrlKey || event.metaKey) && menu.hidden) {
        event.preventDefault();
        input.value = "";
        return fs.undo();
      }
      if (event.key !== "Enter" && event.key !== "Escape") return;
      event.preventDefault();
      if (event.key === "Enter") return submit(input.value, event);
      if (menu.hidden) fs.select([]);
      menu.hidden = true;
      input.value = "";
    });
    fs.on("search", () => (input.value = ""));
    return form;
  }

  fs.mounts.push(() => {
    const undo = fs.iconButton("undo", "Undo the last change of selection (Ctrl+Z)", fs.undo, {
      id: "fs-undo",
    });
    fs.on("search selection groups", () => (undo.disabled = !fs.canUndo()));
    fs.byId("fs-tools").append(toolButtons(), queryField(), undo);
  });
}
