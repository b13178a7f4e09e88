/* Turning findings, a selection or typed dates into interventions, and taking them back. */
(() => {
  const { byId } = fspage;
  let earlier = []; // the lists that were in force before each addition

  const inForce = (address = fspage.wanted) => fspage.address.values(address, "intervention");

  function add(events) {
    const all = [...new Set([...inForce(), ...events])];
    if (all.length === inForce().length) return;
    earlier.push(inForce());
    fspage.change({ intervention: all });
  }

  /** A TLS for each run of units, an AO for each unit, or another type at each run's start. */
  function eventsAt(units, type) {
    if (type === "AO") return units.map((unit) => `AO:${unit}`);
    return fsboard
      .formatUnits(units)
      .split(",")
      .map((run) => {
        const [first, last] = run.split("-");
        if (type !== "TLS") return `${type}:${first}`;
        return last ? `TLS:${first}..${last}` : `AO:${first}`;
      });
  }

  function addTyped() {
    try {
      const units = fsboard.parseUnits(byId("intervention-when").value);
      if (!units.length) throw new Error("Type a date or a unit, such as 1994-04 or 160-169.");
      add(eventsAt(units, byId("intervention-type").value));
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
    byId("interventions").hidden = count === 0;
    byId("interventions-count").textContent = fspage.count(count, "intervention");
    byId("treat-findings").hidden = fspage.events.length === 0;
  }

  Object.assign(fspage.actions, {
    "treat-findings": () => add(fspage.events),
    "treat-selection": () => add(eventsAt(fsboard.state().selection, "TLS")),
    "add-intervention": addTyped,
    "undo-interventions": undo,
  });
  document.addEventListener("keydown", ({ key, target }) => {
    if (key === "Enter" && target.id === "intervention-when") addTyped();
  });
  fspage.on("shown", refresh);
  fspage.on("findings", refresh);
})();
