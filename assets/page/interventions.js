/* Turning findings, a selection or typed dates into interventions, and taking them back. */
(() => {
  const { byId } = fspage;
  let earlier = []; // the lists that were in force before each addition

  const inForce = (address = fspage.wanted) => fspage.address.values(address, "intervention");

  function add(events) {
    const all = [...new Set([...inForce(), ...events])];
    if (all.length === inForce().length) {
      return fspage.notify("done", { text: "The model already has this intervention." });
    }
    earlier.push(inForce());
    fspage.change({ intervention: all });
    scrollTo({ top: 0 }); // to see the plots go quiet
  }

  /** The runs of consecutive units. */
  function runsOf(units) {
    const runs = [];
    for (const unit of units) {
      if (runs.at(-1)?.at(-1) === unit - 1) runs.at(-1).push(unit);
      else runs.push([unit]);
    }
    return runs;
  }

  function eventsOfType(run, type) {
    if (type === "AO" || (type === "TLS" && run.length === 1)) return run.map((u) => `AO:${u}`);
    return [type === "TLS" ? `TLS:${run[0]}..${run.at(-1)}` : `${type}:${run[0]}`];
  }

  /** The findings that make up the run exactly, so that a level shift stays one; else a TLS. */
  function eventsOfRun(run) {
    const within = fspage.events.filter(({ first, last }) => first >= run[0] && last <= run.at(-1));
    const isCovered = (unit) => within.some(({ first, last }) => first <= unit && unit <= last);
    return run.every(isCovered) ? within.map(({ text }) => text) : eventsOfType(run, "TLS");
  }

  function addTyped() {
    try {
      const units = fsboard.parseUnits(byId("intervention-when").value);
      if (!units.length) throw new Error("Type a date or a unit, such as 1994-04 or 160-169.");
      add(runsOf(units).flatMap((run) => eventsOfType(run, byId("intervention-type").value)));
    } catch (error) {
      fspage.notify("error", { title: "Could not add the intervention", text: error.message });
    }
  }

  /** The last list that the one in force grew from. After a reload there is none: all go. */
  function undo() {
    const current = inForce();
    const isPart = (list) => list.length < current.length && list.every((e) => current.includes(e));
    earlier = earlier.filter(isPart);
    fspage.change({ intervention: earlier.pop() ?? null });
  }

  function refresh() {
    const count = inForce(fspage.shown.address).length;
    byId("interventions").hidden = byId("undo-here").hidden = count === 0;
    byId("interventions-count").textContent = fspage.count(count, "intervention");
    byId("treat-findings").hidden = fspage.events.length === 0;
  }

  fspage.intervene = (units, type) =>
    add(runsOf(units).flatMap((run) => (type ? eventsOfType(run, type) : eventsOfRun(run))));

  Object.assign(fspage.actions, {
    "treat-findings": () => add(fspage.events.map(({ text }) => text)),
    "add-intervention": addTyped,
    "undo-interventions": undo,
  });
  document.addEventListener("keydown", ({ key, target }) => {
    if (key === "Enter" && target.id === "intervention-when") addTyped();
  });
  fspage.on("shown", refresh);
  fspage.on("findings", refresh);
})();
