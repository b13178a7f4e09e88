/* The Series tab. The server sorts, filters and pages, so thousands of series cost no more here. */
(() => {
  const { byId, make } = fspage;
  const survey = fspage.channel("survey", (reply) => reply.activity || draw(reply));
  const view = { sort: "severity", descending: true, filter: "", page: 0 };
  let latest = [];
  let drawn = "";

  function refresh(changes) {
    Object.assign(view, changes);
    if (fspage.tab !== "series") survey.stop();
    else if (fspage.shown) survey.ask({ address: fspage.shown.address, ...view });
  }

  function row({ name, cells, error, address, isCurrent }) {
    const link = make("button", { className: "link", title: name }, name);
    const rest = error
      ? [make("td", { colSpan: 5, className: "survey-error", title: error }, error)]
      : cells.map((text) => make("td", {}, text));
    const element = make("tr", { ariaCurrent: isCurrent }, make("td", {}, link), ...rest);
    element.dataset.open = address;
    return element;
  }

  function draw({ rows = [], status, message, fraction = 1, page = 0, pages = 1, range = "" }) {
    view.page = page;
    byId("survey-status").textContent = message ?? status;
    Object.assign(byId("survey-progress"), { value: fraction, hidden: fraction === 1 });
    byId("survey-range").textContent = range;
    byId("survey-previous").disabled = page === 0;
    byId("survey-next").disabled = page + 1 >= pages;
    for (const heading of byId("survey-table").querySelectorAll("th")) {
      const direction = view.descending ? "descending" : "ascending";
      heading.ariaSort = heading.firstChild.value === view.sort ? direction : null;
    }
    latest = rows;
    drawRows();
  }

  function drawRows() {
    const body = byId("survey-rows");
    if (drawn === JSON.stringify(latest)) return;
    // A row replaced between press and release would lose the click.
    if (body.matches(":active")) return void setTimeout(drawRows, 100);
    drawn = JSON.stringify(latest);
    const focused = body.contains(document.activeElement) && document.activeElement.title;
    body.replaceChildren(...latest.map(row));
    const links = [...body.querySelectorAll("button")];
    links.find((link) => link.title === focused)?.focus({ preventScroll: true });
  }

  Object.assign(fspage.actions, {
    "survey-sort"({ value: sort }) {
      const descending =
        sort === view.sort ? !view.descending : !["series", "story"].includes(sort);
      refresh({ sort, descending, page: 0 });
    },
    "survey-turn"({ value }) {
      byId("survey-table").parentElement.scrollTop = 0;
      refresh({ page: view.page + Number(value) });
    },
  });
  document.addEventListener("input", ({ target }) => {
    if (target.id === "survey-filter") refresh({ filter: target.value, page: 0 });
  });
  fspage.on("tab", () => refresh());
})();
