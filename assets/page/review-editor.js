/* The form that changes an episode, or makes one of a selection, with a preview of its effect. */
(() => {
  const { byId } = fspage;
  const fs = window.fsboardParts;
  const { episodes, element, state } = fs;
  const PAUSE = 250; // ms after a key, before a preview is asked for
  const TYPES = [
    ["AO", "Outlier, or any shape"],
    ["TLS", "Temporary level shift"],
    ["LS", "Level shift, or a ramp"],
    ["TC", "A jump that dies away"],
    ["SLS", "Seasonal shift"],
  ];
  const preview = fspage.channel("preview", ({ again, message, texts, cleaned }) => {
    if (again || !byId("editor-preview")) return;
    byId("editor-preview").textContent = message ?? texts.join(" ");
    fs.set("tentative", message ? null : fs.unpack(cleaned));
  });
  let timer = 0;

  /** @param {number[]} run */
  function spelled([first, last]) {
    const [from, to] = [first, last].map((unit) => fs.date(unit) || `unit ${unit}`);
    return first === last ? from : `${from} to ${to}`;
  }

  /** @param {number[]} run @param {string} type @returns {Omit<Decision, "status">} */
  function placed([first, last], type) {
    const { dates } = state.search;
    const hasEnd = last > first && type !== "TC" && type !== "SLS";
    const own = { type: type === "TLS" && !hasEnd ? "AO" : type };
    if (!dates) return { ...own, unit: first, end: hasEnd ? last : undefined };
    return { ...own, date: dates[first - 1], end_date: hasEnd ? dates[last - 1] : undefined };
  }

  function close() {
    clearTimeout(timer);
    preview.stop();
    byId("fs-editor")?.replaceChildren();
    if (state.tentative) fs.set("tentative", null);
  }

  /** @param {string} words @param {HTMLElement} field */
  const labelled = (words, field) => element("label", {}, element("span", {}, words), field);

  /** @param {Statement | null} statement @param {string} focus @param {number[]} selection */
  function open(statement, focus = "type", selection = []) {
    close();
    episodes.show("episodes");
    if (statement && !selection.length) episodes.choose(statement);
    const own = statement && fspage.review.decisionOf(statement);
    const runs = statement?.units.length
      ? [[statement.units[0], statement.units[statement.units.length - 1]]]
      : fs.runs(selection);
    const usual = own?.type ?? (runs.some(([first, last]) => last > first) ? "TLS" : "AO");
    const isPoint = own?.type === "TC" || own?.type === "SLS";
    const start = runs.map(([first, last]) => spelled([first, isPoint ? first : last])).join("; ");
    const type = fs.dropdown("What happened", TYPES, usual, ask, { id: "editor-type", class: "" });
    const when = element("input", { id: "editor-when", value: start, oninput: ask });
    const comment = element("input", { id: "editor-comment", value: own?.comment ?? "" });
    comment.maxLength = 2000;
    const told = element("p", { id: "editor-preview", role: "status" });
    const save = element("button", { id: "editor-save", class: "button primary" });
    const isAsBefore = () => own && type.value === usual && when.value === start;

    /** @returns {Decision[]} */
    function decisions() {
      const said = { comment: comment.value.trim(), variable: own?.variable };
      if (own && isAsBefore())
        return [{ ...own, ...said, status: selection.length ? "accepted" : own.status }];
      const typed = fs.runs(fsboard.parseUnits(when.value, false));
      if (!typed.length) throw new Error("Type a date, or two with “to” between them.");
      return typed.map((run) => ({ status: "accepted", ...placed(run, type.value), ...said }));
    }

    /** @param {(added: Decision[]) => void} use */
    function withDecisions(use) {
      try {
        use(decisions());
      } catch (error) {
        preview.stop();
        told.textContent = error instanceof Error ? error.message : "";
      }
    }

    function ask() {
      clearTimeout(timer);
      save.textContent = isAsBefore() && !selection.length ? "Save" : "Accept";
      if (statement && isAsBefore()) {
        preview.stop();
        told.textContent = selection.length ? `${statement.text}.` : "";
        return fs.set("tentative", null);
      }
      told.textContent = "Working out its effect…";
      timer = setTimeout(withDecisions, PAUSE, (/** @type {Decision[]} */ added) => {
        const review = { decisions: fspage.review.replaced(own, added) };
        preview.ask({ address: fspage.shown?.address, review, count: added.length, fresh: true });
      });
    }

    /** @param {(added: Decision[]) => void} use */
    const finishing = (use) => (/** @type {Event} */ event) => {
      event.preventDefault();
      withDecisions((added) => {
        close();
        use(added);
      });
    };
    const onsubmit = finishing((added) => {
      episodes.follow(added[0]);
      fspage.review.replace(statement, added);
    });
    const intervene = finishing(() =>
      fspage.intervene(fsboard.parseUnits(when.value, false), isAsBefore() ? "" : type.value),
    );
    const link = { class: "link" };
    const isOffer =
      statement && selection.length > 0 && String(selection) !== String(statement.units);
    const canChange = !statement || !own?.kind;
    const parts = [
      isOffer &&
        element(
          "p",
          { id: "editor-offer" },
          "Your selection is mostly this finding. ",
          fs.button("Use my selection instead", () => open(null, focus, selection), link),
        ),
      canChange && labelled("What", type),
      canChange && labelled("When", when),
      labelled("Note", comment),
      told,
      element(
        "div",
        {},
        save,
        fs.button("Cancel", close, { class: "button" }),
        canChange &&
          fs.button("Put in the model", intervene, {
            ...link,
            id: "treat-selection",
            title: "As an intervention: the search runs again, and the plots go quiet",
          }),
      ),
    ];
    /** @param {KeyboardEvent} event */
    const onkeydown = (event) => {
      if (event.key === "Enter" && event.target === type) onsubmit(event);
      if (event.key !== "Escape") return;
      event.preventDefault();
      close();
    };
    byId("fs-editor").append(element("form", { class: "editor", onsubmit, onkeydown }, ...parts));
    (focus === "type" && canChange ? type : comment).focus({ preventScroll: true });
    ask();
  }

  /** On the selection, unless it is just the episode that was chosen.
   * @param {string} focus */
  function openOnChoice(focus) {
    const [{ selection }, current] = [state, episodes.current()];
    if (selection.length && String(selection) !== String(current?.units))
      open(episodes.overlapping(selection), focus, selection);
    else if (current?.units.length) open(current, focus);
  }

  fspage.editor = { open, openOnChoice };
  fspage.actions["decide-selection"] = () => {
    const { selection } = state;
    open(episodes.overlapping(selection), "type", selection);
  };
  fspage.on("shown", close);
})();
