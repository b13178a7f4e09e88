/* Suggestions beside the tabs, one at a time. One that is dismissed stays away for that series. */
(() => {
  const hints = fspage.channel("hints");
  const dismissed = {};
  const everywhere = []; // the way to the Series tab is needed only once

  const dismissedHere = () => (dismissed[fspage.shown.series] ??= []);
  const refresh = () =>
    hints.ask({
      address: fspage.shown.address,
      review: { decisions: fspage.kept.review().decisions ?? [] },
      dismissed: [...dismissedHere(), ...everywhere],
    });

  fspage.actions["dismiss-hint"] = ({ value }) => {
    dismissedHere().push(value);
    refresh();
  };
  fspage.on("shown", refresh);
  fspage.on("findings", refresh);
  fspage.on("tab", () => {
    if (fspage.tab !== "series" || everywhere.length) return;
    everywhere.push("survey");
    refresh();
  });
})();
