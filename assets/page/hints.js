/* Suggestions beside the tabs, one at a time. One that is dismissed stays away for that series. */
(() => {
  const hints = fspage.channel("hints");
  const dismissed = {};

  function dismissedHere() {
    const series = ["data", "column"].map((key) => fspage.address.values(fspage.shown.address, key));
    return (dismissed[JSON.stringify(series)] ??= []);
  }

  const refresh = () => hints.ask({ address: fspage.shown.address, dismissed: dismissedHere() });

  fspage.actions["dismiss-hint"] = ({ value }) => {
    dismissedHere().push(value);
    refresh();
  };
  fspage.on("shown", refresh);
})();
