/* Controls say what they do in data attributes (page/controls.py); this script does it. */
(() => {
  /** A panel may stand for an address other than the current one: a file that was refused. */
  const addressAt = (element) => element.closest("[data-address]")?.dataset.address;

  document.addEventListener("click", (event) => {
    const control = event.target.closest("[data-do], [data-open], button[data-set]");
    if (!control) return;
    const { set, open, do: action } = control.dataset;
    if (control.closest(".menu")) fspage.closeMenu();
    if (set) fspage.change(JSON.parse(set), addressAt(control));
    else if (action) fspage.actions[action](control);
    else fspage.open(open, { resumes: true });
  });

  document.addEventListener("change", ({ target }) => {
    const field = target.closest("[data-key]");
    if (!field) return;
    const { key, set = "{}" } = field.dataset;
    fspage.change({ ...JSON.parse(set), [key]: target.value.trim() }, addressAt(field));
  });

  fspage.on("pick", ({ picker, value }) => {
    const field = fspage.byId(picker);
    const { list, kept, set } = field.dataset;
    dash_clientside.set_props({ picker }, { value: null }); // ready for the same choice again
    if (field.closest(".menu")) fspage.closeMenu();
    const isSeries = list === "column" && kept === "[]";
    if (isSeries && !fspage.refused) return fspage.series.open(value);
    fspage.change({ ...JSON.parse(set), [list]: [...JSON.parse(kept), value] }, addressAt(field));
  });
})();
