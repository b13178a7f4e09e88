// The controls in each view's header: its choices, reset zoom, save and enlarge.
"use strict";
{
  const fs = window.fsboardParts;
  const { state } = fs;
  const CHOICE_LABELS = {
    variable: "Variable",
    position: "Variable",
    scaling: "The σ that standardises the residuals",
    scale: "Scale",
    estimates: "Estimates shown",
    type: "Type of event",
    k: "Length of the stretch left out",
  };

  fs.shrink = () => {
    const enlarged = document.querySelector(".fs-enlarged");
    enlarged?.querySelector(".fs-enlarge").click();
    return Boolean(enlarged);
  };

  fs.addControls = (plot) => {
    const choices = fs.element("span", { class: "fs-choices" });
    const reset = fs.iconButton("unzoom", "Reset zoom", () => plot.resetZoom(), {
      class: "fs-button fs-square fs-reset",
      hidden: "",
    });
    const extras = plot.id === "trajectories" ? [onlySelected(plot)] : [];
    plot.card
      .querySelector(".fs-controls")
      .append(reset, ...extras, choices, saveMenu(plot), enlarger(plot));
    plot.card.addEventListener("fs-drawn", () => {
      reset.hidden = !plot.isZoomed;
      showChoices(plot, choices);
    });
  };

  /** Dropdowns are kept while their choices are the same, so that they keep the focus. */
  function showChoices(plot, holder) {
    const names = (plot.kind.choices ?? plot.view.by).filter((name) => fs.choices(name).length > 1);
    const offered = JSON.stringify(names.map(fs.choices));
    if (offered !== holder.dataset.offered) {
      holder.dataset.offered = offered;
      const dropdown = (name) =>
        fs.dropdown(CHOICE_LABELS[name], fs.choices(name), null, (value) => choose(name, value), {
          name,
        });
      holder.replaceChildren(...names.map(dropdown));
    }
    for (const select of holder.children) select.value = fs.option(select.name);
  }

  function choose(name, value) {
    for (const plot of Object.values(fs.plots)) {
      if ((plot.kind?.choices ?? plot.view?.by)?.includes(name) && name !== "scaling")
        plot.zoom = {};
    }
    const follows = name === "variable" && value !== "distance" ? { position: value } : {};
    fs.set("options", { ...state.options, [name]: value, ...follows });
  }

  function onlySelected(plot) {
    const box = fs.element("input", {
      type: "checkbox",
      id: "fs-only",
      onchange: () => fs.set("onlySelected", box.checked),
    });
    const label = fs.element("label", { class: "fs-check", hidden: "" }, box, "Only selected");
    fs.on("selection groups onlySelected", () => {
      label.hidden = !(state.selection.length + state.groups.length);
      if (plot.card.classList.contains("fs-only-selected") === fs.showsOnlySelected()) return;
      plot.card.classList.toggle("fs-only-selected");
      plot.invalidate("under", "over");
    });
    return label;
  }

  function saveMenu(plot) {
    const label = `Save “${plot.title}” as a picture`;
    const summary = fs.element(
      "summary",
      { class: "fs-button fs-square", title: label, "aria-label": label },
      fs.icon("download"),
    );
    const save = (format) =>
      fs.button(
        format.toUpperCase(),
        () => {
          menu.open = false;
          summary.focus();
          fs.download(plot.id, format);
        },
        { "data-format": format },
      );
    const menu = fs.element(
      "details",
      { class: "fs-save" },
      summary,
      fs.element("div", { class: "fs-menu" }, save("png"), save("svg")),
    );
    document.addEventListener(
      "pointerdown",
      (event) => menu.contains(event.target) || (menu.open = false),
    );
    menu.addEventListener("keydown", (event) => {
      if (event.key !== "Escape" || !menu.open) return;
      event.preventDefault();
      menu.open = false;
      summary.focus();
    });
    return menu;
  }

  function enlarger({ card, title }) {
    const button = fs.iconButton(
      "enlarge",
      `Enlarge “${title}”`,
      () => {
        const enlarged = !card.classList.contains("fs-enlarged");
        if (enlarged) fs.shrink();
        card.classList.toggle("fs-enlarged", enlarged);
        fs.showIcon(
          button,
          ...(enlarged ? ["shrink", "Back to all views"] : ["enlarge", `Enlarge “${title}”`]),
        );
        card.scrollIntoView({ block: "nearest" });
      },
      { class: "fs-button fs-square fs-enlarge" },
    );
    return button;
  }
}
