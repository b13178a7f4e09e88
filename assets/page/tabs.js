/* The tabs under the plots. Those that need the server ask it only while they are open. */
(() => {
  const { byId } = fspage;
  const channels = {};
  let asked = {};

  const tabs = () => [...document.querySelectorAll(".tab-button:not([hidden])")];

  function fetchOpenTab() {
    const name = fspage.tab;
    const { store, followsStep } = byId(`fs-${name}-tab`)?.dataset ?? {};
    if (store !== name || name === "findings" || !fspage.isSettled()) return;
    const step = followsStep === "true" ? fsboard.state().step : null;
    if (asked[name] === step) return;
    asked[name] = step;
    channels[name] ??= fspage.channel(name, fspage.notifyIfFailed);
    channels[name].ask({ address: fspage.shown.address, step, fresh: true });
  }

  fspage.tab = "findings";
  fspage.openTab = (name) => {
    const chosen = tabs().find((tab) => tab.value === name) ?? tabs()[0];
    for (const tab of document.querySelectorAll(".tab-button")) {
      tab.setAttribute("aria-selected", tab === chosen);
      tab.tabIndex = tab === chosen ? 0 : -1;
      byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
    }
    fspage.tab = chosen.value;
    fetchOpenTab();
    fspage.emit("tab");
  };

  fspage.actions.tab = ({ value }) => {
    fspage.openTab(value);
    byId("details").scrollIntoView({ block: "nearest" });
  };

  document.addEventListener("keydown", (event) => {
    const position = tabs().indexOf(event.target);
    const next = { ArrowLeft: position - 1, ArrowRight: position + 1, Home: 0, End: -1 }[event.key];
    if (position < 0 || next === undefined || event.altKey) return;
    event.preventDefault();
    const tab = tabs().at(next % tabs().length);
    tab.focus();
    fspage.actions.tab(tab);
  });

  fspage.on("shown", () => {
    asked = {};
    for (const channel of Object.values(channels)) channel.stop();
    byId("tab-series").hidden = fspage.shown.seriesCount < 2;
    fspage.openTab(fspage.tab);
  });
  fspage.onBoard(({ what }) => what === "step" && fetchOpenTab());
})();
