/* Decisions on episodes: by button or key, with undo. The list shows each at once, and the
   server's numbers follow. Review files are opened here too. */
(() => {
  const { byId, kept } = fspage;
  const fs = window.fsboardParts;
  const { episodes } = fs;
  const TYPING = "input, textarea, select, dialog, .menu, .panel, #tour";
  /** @type {Record<string, SeriesReview[]>} by record */
  const history = {};
  /** @type {Shown | null} */
  let previous = null;
  let isUndoOurs = false; // Ctrl+Z takes back a selection otherwise

  /** @param {Decision} a @param {Decision} b */
  const isSame = (a, b) =>
    (a.date ?? a.unit) === (b.date ?? b.unit) &&
    (a.end_date ?? a.end) === (b.end_date ?? b.end) &&
    (a.kind ?? "") === (b.kind ?? "") &&
    (a.variable ?? 0) === (b.variable ?? 0);

  /** @param {Statement} statement @returns {Decision} */
  function decisionOf({ decision, interventions }) {
    const own = kept.review().decisions?.find((each) => isSame(each, decision));
    return (
      own ?? { ...decision, status: interventions?.length ? "accepted" : "found", comment: "" }
    );
  }

  const undecided = () =>
    episodes.listed().filter((each) => each.hasTerms && decisionOf(each).status === "found");

  /** @param {SeriesReview} changes */
  function change(changes) {
    const before = kept.review();
    history[kept.id()] = [...(history[kept.id()] ?? []), before];
    isUndoOurs = true;
    apply({ seen: fspage.seen, ...before, options: fspage.shown?.options, ...changes });
  }

  /** @param {SeriesReview} review */
  function apply(review) {
    kept.keep(review);
    fspage.askFindings();
    refresh();
    fspage.emit("review");
  }

  /** @type {typeof fspage.review.replaced} */
  function replaced(old, added) {
    const others = (kept.review().decisions ?? []).filter(
      (each) => ![...(old ? [old] : []), ...added].some((gone) => isSame(each, gone)),
    );
    const telling = added.filter(({ status, comment }) => status !== "found" || comment);
    return [...others, ...telling.map((each) => ({ ...each, comment: each.comment || undefined }))];
  }

  /** @type {typeof fspage.review.replace} */
  function replace(statement, added) {
    change({ decisions: replaced(statement?.decision, added), reviewed: undefined });
    const gone = added.some(({ status }) => status !== "accepted") || !added.length;
    if (statement?.interventions?.length && (gone || !isSame(added[0], statement.decision))) {
      const inForce = fspage.address.values(fspage.wanted, "intervention");
      fspage.change({ intervention: inForce.filter((e) => !statement.interventions.includes(e)) });
    }
  }

  /** The same decision again takes it back. The last one finishes the series.
   * @param {Statement | null} statement @param {string} status */
  function decide(statement, status) {
    if (!statement || !fspage.seen) return;
    const [own, order] = [decisionOf(statement), episodes.listed()];
    const isTakenBack = own.status === status;
    replace(statement, [{ ...own, status: isTakenBack ? "found" : status }]);
    if (isTakenBack) return;
    const open = undecided();
    const next = open.find((each) => order.indexOf(each) > order.indexOf(statement)) ?? open[0];
    if (next) episodes.choose(next);
    else if (!fs.data("findings")?.news?.length) apply({ ...kept.review(), reviewed: true });
  }

  const isFinished = () => Boolean(kept.review().reviewed) && !fs.data("findings")?.news?.length;

  function finish() {
    if (!fspage.seen) return;
    change(isFinished() ? { reviewed: undefined } : { reviewed: true, seen: fspage.seen });
  }

  function undo() {
    const before = history[kept.id()]?.pop();
    if (before) apply({ seen: fspage.seen, ...before, options: fspage.shown?.options });
  }

  /** @param {number} offset */
  function move(offset) {
    const [order, current] = [episodes.listed(), episodes.current()];
    const at = current ? order.indexOf(current) + offset : Math.min(offset, 0);
    const next = order.at(at % order.length);
    if (next) episodes.choose(next);
  }

  /** @param {Statement} statement */
  function actions(statement) {
    const { status } = decisionOf(statement);
    /** @param {string} name @param {string} words @param {() => void} run @param {boolean} [isOn] */
    const button = (name, words, run, isOn) =>
      fs.iconButton(name, words, run, {
        "aria-pressed": isOn,
        "data-action": name,
        "data-focus": `${name} ${statement.text}`,
      });
    const forget = button("bin", "Forget this decision", () => replace(statement, []));
    if (!statement.units.length) return [forget];
    return [
      ...(statement.doubt ? [forget] : []),
      button("accept", "Accept (A)", () => decide(statement, "accepted"), status === "accepted"),
      button("close", "Reject (R)", () => decide(statement, "rejected"), status === "rejected"),
      button("edit", "Change, or comment (E, C)", () => fspage.editor.open(statement)),
    ];
  }

  function refresh() {
    const done = isFinished();
    const back = fs.iconButton("undo", "Undo the last decision (U)", undo, { id: "undo-decision" });
    back.toggleAttribute("disabled", !history[kept.id()]?.length);
    const mark = fs.button(done ? [fs.icon("accept"), "Reviewed"] : "Mark reviewed", finish, {
      id: "mark-reviewed",
      title: "M marks the series, and goes on to the next",
      "aria-pressed": done,
    });
    const focused = document.activeElement?.closest("#fs-review-tools > *")?.id;
    byId("fs-review-tools").replaceChildren(back, mark);
    if (focused) byId(focused).focus();
    episodes.draw();
  }

  /** @type {Record<string, () => void>} */
  const KEYS = {
    j: () => move(1),
    k: () => move(-1),
    a: () => decide(episodes.current(), "accepted"),
    r: () => decide(episodes.current(), "rejected"),
    e: () => fspage.editor.openOnChoice("type"),
    c: () => fspage.editor.openOnChoice("comment"),
    u: undo,
    n: () => fspage.series.step(1),
    p: () => fspage.series.step(-1),
    s: () => episodes.show(byId("fs-side").dataset.shows === "series" ? "episodes" : "series"),
    m() {
      if (!fspage.seen) return;
      if (!isFinished()) finish();
      fspage.series.step(1);
    },
  };

  /** @param {KeyboardEvent} event */
  function onKey(event) {
    const { key, target, ctrlKey, metaKey, altKey } = event;
    const isTyping = target instanceof Element && target.closest(TYPING);
    if (isTyping || altKey || !fspage.shown) return;
    const isCommand = ctrlKey || metaKey;
    const run = isCommand ? key === "z" && isUndoOurs && undo : KEYS[key.toLowerCase()];
    if (!run || (key.toLowerCase() === "s" && fspage.shown.seriesCount < 2)) return;
    event.preventDefault();
    // While another series is on its way, only a further step can be meant for it.
    if (fspage.isSettled() || /[np]/i.test(key)) run();
  }

  /** @param {File} file */
  async function openFile(file) {
    try {
      const path = `reviews?${new URLSearchParams({ name: file.name })}`;
      const { series } = await (await fspage.request(path, { method: "POST", body: file })).json();
      const address = fspage.wanted;
      const remove = kept.add(series, fspage.address.values(address, "data")[0]);
      const names = Object.keys(series);
      const others = names.filter((each) => each !== fspage.shown?.name);
      const elsewhere = `It has nothing on this series. Kept for when they are opened: ${others
        .slice(0, 5)
        .join(", ")}${others.length > 5 ? ", …" : "."}`;
      const takeBack = () => {
        remove();
        fspage.open(address, { resumes: true });
      };
      fspage.open(address, { resumes: true });
      fspage.notify("choice", {
        title: `Opened the review of ${names.length.toLocaleString("en")} series`,
        text: others.length === names.length ? elsewhere : "",
        actions: [{ label: "Undo", run: takeBack }],
      });
    } catch (error) {
      const text = error instanceof Error ? error.message : "";
      fspage.notify("error", { title: "Could not open the review", text });
    }
  }

  fspage.review = { decisionOf, replace, replaced, openFile };
  episodes.hooks = {
    decisionOf,
    actions,
    news: () => (fspage.shown?.lost ?? []).map((text) => fs.element("span", {}, text)),
  };
  fspage.actions["open-review"] = () => byId("review-input").click();

  fspage.on("shown", () => {
    const { shown } = fspage;
    const isChange = previous?.series === shown?.series && previous?.address !== shown?.address;
    if (isChange) kept.keep({ ...kept.review(), options: shown?.options });
    previous = shown;
    refresh();
  });
  fspage.on("findings", () => {
    const review = kept.review();
    // Without its values, a record would pass for any series of that name.
    if (Object.keys(review).length && !review.seen) kept.keep({ ...review, seen: fspage.seen });
    if (fspage.isSettled()) refresh();
  });
  fspage.on("prepare", () => {
    const input = /** @type {HTMLInputElement} */ (byId("review-input"));
    input.onchange = () => {
      if (input.files?.[0]) openFile(input.files[0]);
      input.value = "";
    };
    addEventListener("keydown", onKey, true);
    addEventListener("pointerdown", ({ target }) => {
      if (target instanceof Element && target.closest(".fs-plot")) isUndoOurs = false;
    });
    // The review that the server was started with is taken once, so that later work stands.
    const served = JSON.stringify(fspage.config.review);
    const taken = fspage.memory("localStorage", "fsdash-served-review");
    if (served === "{}" || taken.get() === served) return;
    kept.add(fspage.config.review, "file");
    taken.set(served);
  });
})();
