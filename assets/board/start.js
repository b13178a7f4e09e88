// Connects the board to its host, Dash or a report, and offers window.fsboard to other scripts.
// A host has `write(name, value)` for the stores, and `draw(id, figure)`.
"use strict";
{
  const fs = window.fsboardParts;
  const { state } = fs;
  const REST = 150; // ms before a step counts as chosen
  let restTimer;

  const receivers = {
    search(packed) {
      if (!packed || (packed.key === state.search?.key && packed.dataKey === state.search.dataKey))
        return;
      if (!state.search) fs.mounts.forEach((mount) => mount());
      const before = state.search;
      const search = fs.readSearch(packed);
      Object.assign(state, {
        search,
        position: search.drawnM.length - 1,
        span: "third",
        preview: null,
        hover: [],
      });
      state.ranges = { step: null, unit: null };
      delete state.options.estimates;
      if (before && search.dataKey !== before.dataKey) fs.forget();
      document.querySelector(".fs-board").classList.add("fs-ready");
      fs.emit("search");
      fs.host.write("step", fs.step());
      announce("search");
    },

    answer(packed, store) {
      const name = store.replace(/^fs-|-store$/g, "");
      state.answers[name] = fs.unpack(packed ?? null);
      if (state.search) [name, "answer"].forEach(fs.emit);
    },

    selection: fs.receiveSelection,
  };

  function snapshot() {
    const { search, selection, groups } = state;
    return {
      key: search?.key ?? null,
      selection,
      groups,
      step: search ? fs.step() : null,
      lastStep: search?.m.at(-1) ?? null,
      findings: fs.data("findings")?.statements ?? null,
    };
  }

  function announce(what) {
    document.dispatchEvent(new CustomEvent("fsboard:change", { detail: { what, ...snapshot() } }));
  }

  fs.on("selection groups findings more-findings", announce);
  fs.on("step playing", () => {
    clearTimeout(restTimer);
    restTimer = setTimeout(() => {
      if (fs.isPlaying()) return;
      fs.host.write("step", fs.step());
      announce("step");
    }, REST);
  });

  const setProps = (id, props) => window.dash_clientside.set_props(id, props);
  fs.host = {
    write: (name, data) => setProps(`fs-${name}-store`, { data }),
    draw: (id, figure) => setProps(id, { figure }),
  };
  window.dash_clientside = { ...window.dash_clientside, fsboard: receivers };

  /** With no Dash: the file holds the stores' data, and the view that was saved with them. */
  function startReport({ stores, config, selection, step, groups }) {
    const dark = matchMedia("(prefers-color-scheme: dark)");
    dark.onchange = () =>
      (document.documentElement.dataset.theme = dark.matches ? "dark" : "light");
    dark.onchange();
    fs.host = {
      write: (name, data) => name === "selection" && receivers.selection(data),
      draw: (id, { data, layout }) => Plotly.react(id, data, layout, config),
    };
    for (const [name, packed] of Object.entries(stores))
      (receivers[name] ?? receivers.answer)(packed, name);
    const heading = document.querySelector(".fs-heading");
    const leaveRoom = () =>
      document.body.style.setProperty("--board-offset", `${heading.offsetHeight + 8}px`);
    leaveRoom();
    window.addEventListener("resize", leaveRoom);
    fs.on("more-findings", () => fs.byId("fs-findings-tab").parentElement.scrollIntoView());
    fs.setGroups(groups);
    fs.select(selection);
    if (step) fs.setStep(step);
    else fs.episodes.tellStory();
  }

  const saved = fs.byId("fs-report-data");
  if (saved)
    document.addEventListener("DOMContentLoaded", () => startReport(JSON.parse(saved.textContent)));

  const whenReady =
    (action) =>
    (...given) =>
      void (state.search && action(...given));
  window.fsboard = {
    state: snapshot,
    select: whenReady(fs.select),
    setGroups: whenReady(fs.setGroups),
    setStep: whenReady((m) => {
      fs.pause();
      if (Number.isFinite(Number(m))) fs.setStep(Number(m));
    }),
    play: whenReady(() => fs.play()),
    pause: () => fs.pause(),
    download: fs.download,
    formatUnits: (units) => fs.formatUnits(units),
    parseUnits: (text, unitsFirst = true) => fs.parseUnits(text, unitsFirst),
    tellStory: whenReady(() => fs.episodes.tellStory()),
  };
}
