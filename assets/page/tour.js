/* The guided reading: each stop (page/tour.py) sets the step and selection, and marks a view. */
(() => {
  const { byId } = fspage;
  let position = null;
  let isAwaited = false;

  const isOnExample = () => fspage.shown.address === fspage.config.tour.address;

  function mark(id) {
    document.querySelector(".is-toured")?.classList.remove("is-toured");
    byId(id)?.classList.add("is-toured");
    byId(id)?.scrollIntoView({ block: "nearest" });
  }

  function visit(next) {
    const { stops } = fspage.config.tour;
    if (next >= stops.length) return end();
    const { title, text, view, step, units, corner } = stops[(position = Math.max(next, 0))];
    fsboard.pause();
    fsboard.setStep(step);
    fsboard.select(units);
    byId("tour-count").textContent = `${position + 1} of ${stops.length}`;
    byId("tour-title").textContent = title;
    byId("tour-text").textContent = text;
    byId("tour-back").hidden = position === 0;
    byId("tour-next").textContent = position + 1 < stops.length ? "Next" : "Finish";
    byId("tour").dataset.corner = corner;
    byId("tour").hidden = false;
    byId("tour-next").focus({ preventScroll: true });
    mark(view);
  }

  function end() {
    position = null;
    byId("tour").hidden = true;
    mark(null);
  }

  Object.assign(fspage.actions, {
    tour(control) {
      control.closest("dialog")?.close();
      fspage.actions["close-panel"]();
      if (fspage.isSettled() && isOnExample()) return visit(0);
      isAwaited = true;
      fspage.open(fspage.config.tour.address);
    },
    "tour-turn": ({ value }) => visit(position + Number(value)),
    "end-tour": end,
  });

  function onKey(event) {
    if (position === null || !event.target.closest("#tour")) return;
    const offset = { ArrowLeft: -1, ArrowRight: 1, Escape: Infinity }[event.key];
    if (!offset) return;
    event.preventDefault();
    visit(position + offset);
  }

  addEventListener("keydown", onKey, true);
  fspage.on("shown", () => {
    if (isAwaited && isOnExample()) visit(0);
    else end();
    isAwaited = false;
  });
})();
