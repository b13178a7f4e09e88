/* The browser's address. Its query names the analysis (page/address.py reads it); its fragment
   holds the step, selection, groups and tab, which the server never sees. See docs/page.md. */
(() => {
  const QUIET_TIME = 350; // ms between writes: Safari refuses more than about three a second
  const PLAIN = { "%2C": ",", "%3A": ":" };
  let isResting = false;
  let isDue = false;

  const encode = (parameters) => parameters.toString().replace(/%2C|%3A/g, (code) => PLAIN[code]);
  const query = () => location.search.slice(1);

  /** Changes map a key to its new value or values; null removes it. */
  function changed(address, changes) {
    const parameters = new URLSearchParams(address);
    for (const [key, values] of Object.entries(changes)) {
      parameters.delete(key);
      for (const value of [values ?? []].flat()) if (value !== "") parameters.append(key, value);
    }
    return encode(parameters);
  }

  /** "160-169,172". Unlike what a user types, a number here is always a unit and never a year. */
  function readUnits(text, length) {
    const units = new Set();
    for (const part of text.split(",")) {
      const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(part) ?? [];
      for (let unit = Math.max(first, 1); unit <= Math.min(last, length); unit++) units.add(unit);
    }
    return [...units].sort((a, b) => a - b);
  }

  function readGroup(text, length) {
    const [colour, units = "", ...name] = text.split(":");
    const index = Math.max(0, (parseInt(colour, 10) || 1) - 1) % 6;
    return { name: name.join(":").slice(0, 60), colour: index, units: readUnits(units, length) };
  }

  function applyView(fragment, length) {
    const view = new URLSearchParams(fragment);
    const groups = view.getAll("group").map((text) => readGroup(text, length));
    fsboard.setGroups(groups.filter((group) => group.units.length));
    fsboard.select(readUnits(view.get("units") ?? "", length));
    fsboard.setStep(parseInt(view.get("step"), 10) || fsboard.state().lastStep);
    fspage.openTab(view.get("tab"));
  }

  const isAutomatic = () => new URLSearchParams(fspage.shown?.address).get("auto") === "1";

  function currentView() {
    const { step, lastStep, selection, groups } = fsboard.state();
    return changed("", {
      step: step === lastStep && !isAutomatic() ? null : step,
      units: fsboard.formatUnits(selection),
      group: groups.map((g) => `${g.colour + 1}:${fsboard.formatUnits(g.units)}:${g.name}`),
      tab: fspage.tab === "findings" ? null : fspage.tab,
    });
  }

  function write(method, address, view) {
    history[method](null, "", `?${address}${view && "#"}${view}`);
  }

  function saveView() {
    isDue = false;
    if (!fspage.isSettled() || query() !== fspage.shown.address) return;
    write("replaceState", fspage.shown.address, currentView());
  }

  function saveViewSoon() {
    isDue = true;
    if (isResting) return;
    isResting = true;
    saveView();
    setTimeout(() => {
      isResting = false;
      if (isDue) saveViewSoon();
    }, QUIET_TIME);
  }

  const follow = () => fspage.open(query(), { view: location.hash.slice(1), replace: true });

  fspage.address = {
    changed,
    applyView,
    isAutomatic,
    currentView,
    saveView,
    values: (address, key) => new URLSearchParams(address).getAll(key),
    record(address, view, replace) {
      write(replace || address === query() ? "replaceState" : "pushState", address, view);
    },
  };
  fspage.on("start", () => {
    addEventListener("popstate", follow);
    follow();
  });
  // The address is written after the paint, to keep brushing quick.
  fspage.onBoard(() => requestAnimationFrame(() => setTimeout(saveViewSoon)));
  fspage.on("tab", saveViewSoon);
})();
