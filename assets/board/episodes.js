// The list beside the views: the newest values, what is new, and the episodes.
{
  const fs = window.fsboardParts;
  const { state, element } = fs;
  const LONG = 500; // units, from which an episode zooms to itself
  const ROOMY = 1100; // pixels of the board, below which the list starts folded
  const UNUSUAL = 1.96;
  /** @type {Record<string, [string, (each: Statement) => number]>} */
  const ORDERS = {
    strength: ["Strongest first", () => 0],
    date: ["Oldest first", (each) => each.units[0]],
    newest: ["Newest first", (each) => -each.units[0]],
    open: ["Undecided first", (each) => Number(decisionOf(each).status !== "found")],
  };
  let order = "strength";
  let currentKey = "";
  let isStoryDue = false;
  let wasTight = false;
  /** @type {boolean | null} */
  let wantsFolded = null;

  /** @param {Decision} decision */
  const keyOf = ({ date, unit, kind, variable }) => String([date ?? unit, kind, variable]);
  /** @param {Statement} statement */
  const decisionOf = (statement) => episodes.hooks.decisionOf(statement);

  function listed() {
    const { statements = [], outside = [] } = fs.data("findings") ?? {};
    const rank = ORDERS[order][1];
    return [...statements.toSorted((a, b) => rank(a) - rank(b)), ...outside];
  }

  /** @param {Statement} statement */
  function zoomTo({ units }) {
    const { length, period } = state.search;
    const [first, last] = [units[0], units[units.length - 1]];
    if (length <= LONG) return;
    const margin = Math.max(30, 3 * Math.min(period, 56), last - first);
    const isSmall = last - first + 2 * margin < length;
    const unit = isSmall
      ? [Math.max(first - margin, 0), Math.min(last + margin, length + 1)]
      : null;
    fs.set("ranges", { ...state.ranges, unit });
  }

  /** @type {Episodes} */
  const episodes = {
    hooks: { decisionOf: ({ decision }) => decision, actions: () => [], news: () => [] },
    listed,
    draw,
    current: () => listed().find((each) => keyOf(each.decision) === currentKey) ?? null,
    follow(decision) {
      currentKey = keyOf(decision);
    },

    choose: (statement, event = {}) => fs.choose(statement, event),

    reveal(statement) {
      fs.pause();
      episodes.follow(statement.decision);
      if (statement.units.length) zoomTo(statement);
      draw();
    },

    overlapping(units) {
      const chosen = new Set(units);
      /** @param {Statement} each */
      const share = (each) =>
        each.units.filter((unit) => chosen.has(unit)).length /
        Math.max(each.units.length, chosen.size);
      const [best] = listed().sort((a, b) => share(b) - share(a));
      return best && share(best) > 0.5 ? best : null;
    },

    tellStory() {
      isStoryDue = !state.selection.length;
      tellStory();
    },

    show(name) {
      wantsFolded = false;
      fs.byId("fs-side").dataset.shows = name;
      drawHead();
      fs.emit("side");
    },
  };
  fs.episodes = episodes;

  /** The main episode is marked, and not selected: the user has not chosen anything yet. */
  function tellStory() {
    const findings = fs.data("findings");
    if (!isStoryDue || !findings) return;
    isStoryDue = false;
    const main = findings.statements?.find((each) => each.isFlagged && each.hasTerms);
    if (!main) return;
    episodes.follow(main.decision);
    fs.setStep(main.step);
    fs.set("marked", main.units);
    draw();
  }

  /** @param {Check} check */
  function checkRow({ when, name, value, expected, low, high, score }) {
    const [from, to, usual, own] = [low, high, expected, value].map((each) => fs.number(each, 4));
    return element(
      "div",
      { class: "fs-check-row" },
      element("span", {}, `${name} ${when}: `, element("strong", {}, own)),
      fs.episodeScore(score),
      element("small", {}, `Expected ${usual} (95%: ${from} to ${to})`),
    );
  }

  fs.episodeScore = (score) =>
    element(
      "span",
      {
        class: `fs-score ${Math.abs(score) > UNUSUAL ? "fs-unusual" : ""}`,
        title: "The value’s distance from its prediction, in standard deviations",
      },
      `${score < 0 ? "−" : "+"}${Math.abs(score).toFixed(1)}`,
    );

  /** @param {Statement} statement */
  function row(statement) {
    const { text, doubt, isNew } = statement;
    const { status, comment } = decisionOf(statement);
    const key = keyOf(statement.decision);
    const words = status === "found" ? (isNew ? "New" : "") : status;
    return element(
      "li",
      { class: "fs-episode", "data-status": status, "aria-current": key === currentKey },
      fs.button(text, (event) => episodes.choose(statement, event), {
        class: "fs-episode-text",
        "data-focus": key,
      }),
      doubt && element("small", { class: "fs-doubt" }, `${doubt}.`),
      comment && element("q", {}, comment),
      element(
        "div",
        { class: "fs-episode-foot" },
        element("span", {}, statement.tag ?? ""),
        words && element("strong", {}, words),
        ...episodes.hooks.actions(statement),
      ),
    );
  }

  function draw() {
    if (!fs.byId("fs-episode-list")) return;
    const findings = fs.data("findings");
    const { latest = [], news = [], error, summary } = findings ?? {};
    const [list, checks] = [fs.byId("fs-episode-list"), fs.byId("fs-latest")];
    const focused = document.activeElement?.getAttribute("data-focus");
    checks.hidden = !latest.length;
    checks.replaceChildren(
      element("summary", {}, latest.slice(0, 1).map(checkRow)),
      ...latest.slice(1).map(checkRow),
    );
    const told = news.length ? [element("strong", {}, "Since the review"), news.join(" ")] : [];
    fs.byId("fs-news").replaceChildren(...told, ...episodes.hooks.news());
    const rows = listed().map(row);
    const words = findings ? (error ?? summary) : "Looking for outliers and shifts…";
    list.replaceChildren(...(rows.length ? rows : [element("li", { class: "fs-empty" }, words)]));
    for (const each of list.querySelectorAll("button"))
      if (focused && each.dataset.focus === focused) each.focus({ preventScroll: true });
    fs.keepInSight(list);
    drawHead();
  }

  fs.keepInSight = (list) => {
    const [outer, own] = [list, list.querySelector("[aria-current=true]")].map((each) =>
      each?.getBoundingClientRect(),
    );
    if (outer && own)
      list.scrollTop += Math.min(own.top - outer.top, Math.max(own.bottom - outer.bottom, 0));
  };

  function drawHead() {
    const side = fs.byId("fs-side");
    const isTight = (side.parentElement?.clientWidth ?? 0) < ROOMY;
    if (isTight !== wasTight && !wantsFolded) wantsFolded = null; // a panel has opened or closed
    wasTight = isTight;
    const isFolded = wantsFolded ?? isTight;
    side.classList.toggle("fs-folded", isFolded && innerWidth > 900);
    const words = isFolded ? "Show the list" : "Fold the list away";
    fs.showIcon(fs.byId("fs-fold"), isFolded ? "forward" : "back", words);
    for (const tab of side.querySelectorAll("[data-side]"))
      tab.ariaPressed = String(tab.getAttribute("data-side") === side.dataset.shows);
    const count = listed().length;
    fs.byId("fs-side-episodes").textContent = count ? `Findings (${count})` : "Findings";
  }

  fs.mounts.push(() => {
    const side = fs.byId("fs-side");
    const fold = () => {
      wantsFolded = !side.classList.contains("fs-folded");
      drawHead();
    };
    /** @param {string} name @param {string} label */
    const tab = (name, label) =>
      fs.button(label, () => episodes.show(name), { id: `fs-side-${name}`, "data-side": name });
    const sorter = fs.dropdown(
      "Order of the findings",
      Object.entries(ORDERS).map(([value, [words]]) => [value, words]),
      order,
      (value) => {
        order = value;
        draw();
      },
      { id: "fs-episode-order" },
    );
    side.dataset.shows = "episodes";
    side.ariaLabel = "Findings and series";
    fs.byId("fs-side-head").append(
      tab("episodes", "Findings"),
      tab("series", "Series"),
      fs.iconButton("back", "", fold, { id: "fs-fold" }),
    );
    fs.byId("fs-episodes").append(
      element("details", { id: "fs-latest" }),
      element("div", { id: "fs-news", role: "status" }),
      element("div", { id: "fs-editor" }),
      element("ul", { id: "fs-episode-list", class: "fs-list" }),
      element(
        "div",
        { class: "fs-side-tools" },
        sorter,
        element("span", { id: "fs-review-tools" }),
      ),
    );
    new ResizeObserver(() => requestAnimationFrame(drawHead)).observe(side.parentElement ?? side);
    fs.on("search", () => {
      [currentKey, isStoryDue, state.marked, state.tentative] = ["", false, [], null];
    });
    fs.on("search findings", draw);
    fs.on("findings", tellStory);
    fs.on("step", () => {
      isStoryDue = false;
    });
    fs.on("selection", () => {
      const { selection } = state;
      if (!selection.length) return;
      const own = episodes.overlapping(selection);
      if (String(episodes.current()?.units) !== String(selection))
        currentKey = own ? keyOf(own.decision) : "";
      isStoryDue = false;
      requestAnimationFrame(() => setTimeout(draw)); // after the paint, to keep brushing quick
    });
  });
}
