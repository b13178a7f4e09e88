/* The file's series beside the views, and the way from one to the next. */
(() => {
  const { byId } = fspage;
  const fs = window.fsboardParts;
  const { element } = fs;
  const MOST_UNASKED = 500; // a larger file is checked only while its list shows
  const list = fspage.channel("series", receive);
  /** @type {ReturnType<typeof fspage.memory<Record<string, string>>>} */
  const starts = fspage.memory("sessionStorage", "fsdash-starts");
  /** @type {SeriesRow[]} */
  let rows = [];
  let [file, wanted, drawn] = ["", "", ""];

  /** The address on which the file first opened. A series with no model of its own gets that one,
      and how the file is read now. */
  function start() {
    const { shown } = fspage;
    const first = starts.get()?.[file] ?? shown?.address ?? "";
    const now = fspage.config.fileKeys.map((key) => [
      key,
      fspage.address.values(shown?.address ?? "", key),
    ]);
    return fspage.address.changed(first, { ...Object.fromEntries(now), intervention: null });
  }

  /** @param {string} name */
  function open(name) {
    const regressor = fspage.address.values(start(), "regressor").filter((each) => each !== name);
    wanted = name;
    fspage.open(fspage.address.changed(start(), { column: name, regressor }), { resumes: true });
    draw();
  }

  /** @param {number} offset */
  function step(offset) {
    const at = rows.findIndex(({ name }) => name === wanted);
    if (rows[at + offset]) open(rows[at + offset].name);
    else if (at >= 0) {
      const which = offset > 0 ? "last" : "first";
      fspage.notify("done", { text: `This is the ${which} series of the list.` });
    }
  }

  function ask() {
    if ((fspage.shown?.seriesCount ?? 0) < 2) return list.stop();
    const order = /** @type {HTMLSelectElement} */ (byId("series-order")).value;
    list.ask({ address: start(), current: wanted, order, kept: fspage.kept.all() });
  }

  /** @param {{rows?: SeriesRow[], progress?: string, position?: string, message?: string}} reply */
  function receive(reply) {
    byId("series-progress").textContent = reply.message ?? reply.progress ?? "";
    if (!reply.rows) return;
    byId("fs-side-series").textContent = `Series ${reply.position}`;
    // A changed review starts the checks afresh, and the list should not blink meanwhile.
    const known = new Map(rows.map(({ name, checked }) => [name, checked]));
    rows = reply.rows.map((row) => ({ ...row, checked: row.checked ?? known.get(row.name) }));
    const isLarge = (fspage.shown?.seriesCount ?? 0) > MOST_UNASKED;
    if (isLarge && byId("fs-side").dataset.shows !== "series") list.stop();
    draw();
  }

  /** @param {SeriesRow} row */
  function item({ name, spark, isReviewed, checked }) {
    const points = spark.map((height, k) => `${k},${100 - height}`).join(" ");
    const box = { viewBox: `0 -5 ${spark.length} 110`, preserveAspectRatio: "none" };
    const picture = fs.svgElement(
      "svg",
      { ...box, class: "spark", "aria-hidden": true },
      fs.svgElement("polyline", { points }),
    );
    const count = checked?.undecided ?? 0;
    const mark = isReviewed
      ? element("span", { class: "is-reviewed", role: "img", "aria-label": "Reviewed" }, "✓")
      : element("span", { title: checked?.error || "Undecided findings" }, count || "");
    if (checked?.error) mark.textContent = "!";
    const score = checked?.score ?? null;
    const parts = [
      element("span", { class: "series-name", title: name }, name),
      picture,
      score === null ? element("span", {}, checked ? "" : "…") : fs.episodeScore(score),
      mark,
    ];
    const button = fs.button(parts, () => open(name), { class: "series-row", "data-name": name });
    return element("li", { "aria-current": name === wanted }, button);
  }

  function draw() {
    const [holder, now] = [byId("series-list"), JSON.stringify([wanted, rows])];
    if (now === drawn) return;
    // A row replaced between press and release would lose the click.
    if (holder.matches(":active")) return void setTimeout(draw, 100);
    const hasMoved = !drawn.startsWith(JSON.stringify([wanted]).slice(0, -1)) || !holder.firstChild;
    const focused = document.activeElement?.getAttribute("data-name");
    drawn = now;
    holder.replaceChildren(...rows.map(item));
    for (const each of holder.querySelectorAll("button"))
      if (each.dataset.name === focused) each.focus({ preventScroll: true });
    if (hasMoved) fs.keepInSight(holder);
  }

  fspage.series = { start, open, step };
  fspage.actions["open-series"] = ({ value }) => open(value);
  fspage.on("shown", () => {
    const { shown } = fspage;
    if (!shown) return;
    const own = fspage.address.values(shown.address, "data")[0];
    if (own !== file) rows = [];
    [file, wanted] = [own, shown.name];
    starts.set({ [file]: shown.start, ...starts.get() });
    byId("fs-side").classList.toggle("fs-has-series", shown.seriesCount > 1);
    if (shown.seriesCount < 2) byId("fs-side").dataset.shows = "episodes";
    ask();
  });
  fspage.on("wanted", () => {
    if (fspage.isSettled()) wanted = fspage.shown?.name ?? ""; // the last one was refused
  });
  fspage.on("review", ask);
  fs.on("side", () => {
    if (byId("fs-side").dataset.shows !== "series") return;
    ask();
    fs.keepInSight(byId("series-list"));
  });
  document.addEventListener("change", ({ target }) => target === byId("series-order") && ask());
})();
