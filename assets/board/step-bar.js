// The step bar: one cursor for all views, and the film.
"use strict";
{
  const fs = window.fsboardParts;
  const { state } = fs;
  const FRAME = 130; // ms
  const SLOW_FRAME = 380; // the end of the search is where things happen
  const SLOW_STEPS = 15;
  const SPANS = [
    ["end", "Last 30 steps"],
    ["third", "Last third"],
    ["whole", "Whole search"],
  ];
  let timer = null;

  const lastPosition = () => state.search.drawnM.length - 1;

  fs.isPlaying = () => timer !== null;

  fs.pause = () => {
    if (!fs.isPlaying()) return;
    clearTimeout(timer);
    timer = null;
    fs.emit("playing");
  };

  /** From the cursor; or, if that is at the end, from the first step in view. */
  fs.play = () => {
    if (fs.isPlaying()) return;
    const advance = () => {
      if (state.position === lastPosition()) return fs.pause();
      timer = setTimeout(
        () => {
          fs.moveCursor(state.position + 1);
          advance();
        },
        lastPosition() - state.position < SLOW_STEPS ? SLOW_FRAME : FRAME,
      );
    };
    if (state.position === lastPosition())
      fs.moveCursor(fs.lowerBound(state.search.drawnM, fs.range("step")[0]));
    advance();
    fs.emit("playing");
  };

  fs.nudge = (steps) => {
    fs.pause();
    fs.moveCursor(state.position + steps);
  };

  fs.mounts.push(() => {
    const play = fs.iconButton(
      "play",
      "Play the search",
      () => (fs.isPlaying() ? fs.pause() : fs.play()),
      { id: "fs-play" },
    );
    const oninput = () => fs.nudge(slider.valueAsNumber - state.position);
    const slider = fs.element("input", {
      type: "range",
      id: "fs-slider",
      min: 0,
      "aria-label": "Step of the search",
      oninput,
    });
    const [readout, moves] = [
      fs.element("strong", { id: "fs-step" }),
      fs.element("span", { id: "fs-moves" }),
    ];
    const span = fs.dropdown(
      "Steps in view",
      SPANS,
      state.span,
      (value) => {
        state.ranges = { ...state.ranges, step: null };
        fs.set("span", value);
      },
      { id: "fs-span" },
    );
    fs.byId("step-bar").append(
      play,
      fs.iconButton("back", "One step back (←)", () => fs.nudge(-1)),
      fs.iconButton("forward", "One step on (→)", () => fs.nudge(1)),
      slider,
      fs.element("span", { class: "fs-readout" }, readout, moves),
      span,
    );

    fs.on("search", fs.pause);
    fs.on("search", () => {
      // A long search takes large steps, and its last third is not a third of the units.
      const { m, opening } = state.search;
      const isThinned = m.at(-1) - m[0] >= m.length;
      span.options[1].text = isThinned ? `Last ${m.at(-1) - m[opening]} units` : SPANS[1][1];
    });
    fs.on("search span", () => (span.value = state.span));
    fs.on("playing", () =>
      fs.showIcon(play, ...(fs.isPlaying() ? ["pause", "Pause"] : ["play", "Play the search"])),
    );
    fs.on("search step", () => {
      const { drawn, entered, left, m } = state.search;
      Object.assign(slider, { max: lastPosition(), value: state.position });
      readout.textContent = `m = ${fs.step()} of ${m.at(-1)}`;
      slider.setAttribute("aria-valuetext", readout.textContent);
      const told = Object.entries({ entered, left }).map(([word, moved]) => {
        const units = fs.unitsOfStep(moved, drawn[state.position]);
        return units.length && `${fs.listUnits(units)} ${word}`;
      });
      moves.textContent = moves.title = told.filter(Boolean).join("; ");
    });
    fs.on("search", () => {
      const note = fs.byId("fs-note");
      note.textContent = note.title = state.search.notes.join(" ");
    });
  });
}
