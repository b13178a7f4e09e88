/* Opening an analysis. The one on the screen stays there until the next is ready. */
(() => {
  const search = fspage.channel("search", receive, ({ lookup }) => ({
    records: lookup && fspage.kept.records(lookup),
  }));
  const findings = fspage.channel("findings", receiveFindings);
  const envelopes = fspage.channel("envelopes");
  const header = fspage.channel("header");
  let attempt = null; // {view, replace, isRecorded}, until the board has drawn the result

  Object.assign(fspage, {
    shown: null, // the reply that brought the analysis on the screen
    wanted: "", // its address, or that of the one on its way
    refused: null, // an address that failed, and that the user may still correct
    seen: null,
    events: [], // its findings, as interventions
    isSettled: () => fspage.shown !== null && attempt === null,
  });

  /** `view` is a fragment to restore; without one, the board keeps what still applies. An address
      that `resumes` gets the model that this browser keeps for its series. */
  fspage.open = (address, { view = null, replace = false, quiet = false, resumes } = {}) => {
    resumes ??= address === "" && fspage.config.resumesHome;
    if (view === null) fspage.address.saveView();
    if (!quiet) fspage.dismiss();
    // A search that never reached the screen gives up its place in the history.
    attempt = { view, replace: replace || Boolean(attempt?.isRecorded), isRecorded: false, quiet };
    attempt.isHome = address === "";
    fspage.wanted = address;
    fspage.refused = null;
    fspage.emit("wanted");
    if (address === fspage.shown?.address && !search.isBusy() && !resumes) return settle();
    const { address: shown, key: have } = fspage.shown ?? {};
    search.ask({ address, fresh: true, shown, have, resumes, keptNames: fspage.kept.names() });
    fspage.showProgress("Opening…", null, cancel);
  };

  fspage.change = (changes, address = fspage.wanted) => {
    const next = fspage.address.changed(address, changes);
    if (next !== fspage.wanted) fspage.open(next);
  };

  fspage.askFindings = () =>
    findings.ask({ address: fspage.shown.address, review: fspage.kept.review(), fresh: true });

  function receive(reply) {
    if (reply.message) return refuse(reply);
    if (!attempt) return;
    if (reply.address && !attempt.isRecorded) {
      fspage.wanted = reply.address;
      fspage.address.record(reply.address, attempt.view ?? "", attempt.replace);
      attempt.isRecorded = true;
    }
    if (reply.again) fspage.showProgress(reply.activity, reply.progress, cancel);
    else show(reply);
  }

  function show(reply) {
    if (reply.warning !== fspage.shown?.warning) warn(reply.warning);
    if (fspage.shown && reply.series !== fspage.shown.series) scrollTo({ top: 0 });
    fspage.shown = reply;
    fspage.events = [];
    fspage.seen = null;
    fspage.kept.follow(reply);
    document.title = `${reply.title} · fsdash`;
    envelopes.stop();
    header.ask({ address: reply.address });
    fspage.askFindings();
    attempt.isNew = true;
    settle();
  }

  /** The reader's guesses. The message fades, and a mark stays on the Data button. */
  function warn(text) {
    const button = fspage.byId("reading-button");
    button.classList.toggle("has-warning", text !== "");
    if (!text || attempt.quiet || button.ariaExpanded === "true") return;
    const actions = [{ label: "Check the reading", run: () => fspage.openPanel("reading") }];
    fspage.notify("warning", { text, actions });
  }

  /** Restores the view once both the reply and the board's drawing are there, in either order. */
  function settle() {
    if (!attempt || search.isBusy() || fsboard.state().key !== fspage.shown?.key) return;
    const { view, isNew, isHome } = attempt;
    attempt = null;
    fspage.hideProgress();
    if (isNew) fspage.emit("shown");
    if (view === null) fspage.address.saveView();
    else fspage.address.applyView(view, fspage.shown.length);
    // A link with neither the automatic model nor a step has always meant the last step.
    const isOpen = (isHome || fspage.address.isAutomatic()) && !/(^|&)step=/.test(view);
    if (isNew && (view === null || isOpen)) fsboard.tellStory();
  }

  function receiveFindings(reply) {
    if (reply.again || reply.message) return fspage.notifyIfFailed(reply);
    const isFirst = !fspage.seen;
    fspage.events = reply.events ?? [];
    fspage.seen = reply.seen ?? null;
    fspage.emit("findings");
    if (isFirst) envelopes.ask({ address: fspage.shown.address, fresh: true });
  }

  function refuse({ kind = "error", title, message, remedies = [], correctable, isExpired }) {
    const address = fspage.wanted;
    const actions = remedies.map(({ label, address }) => ({
      label,
      run: () => fspage.open(address),
    }));
    if (correctable) {
      actions.push({ label: correctable, run: () => fspage.openPanel("reading", address) });
    }
    if (isExpired) {
      fspage.emit("expired", { address, view: attempt?.view ?? "" });
      actions.push({ label: "Upload it again", run: fspage.actions.upload });
    }
    fallBack(correctable ? address : null);
    fspage.notify(kind, { title, text: message, actions });
  }

  function cancel() {
    const address = fspage.wanted;
    search.ask({ address, cancel: true });
    if (fspage.shown) return fallBack(null);
    attempt = null;
    fspage.hideProgress();
    const actions = [{ label: "Search again", run: () => fspage.open(address) }];
    fspage.notify("choice", { text: "The search was cancelled.", actions });
  }

  /** Returns to the analysis on the screen, or to the opening one if there is none yet. */
  function fallBack(refused) {
    const wasHome = attempt?.quiet || fspage.wanted === "";
    attempt = null;
    fspage.hideProgress();
    if (fspage.shown) {
      fspage.wanted = fspage.shown.address;
      fspage.address.record(fspage.wanted, fspage.address.currentView(), true);
    } else if (!wasHome) {
      fspage.open("", { quiet: true });
    }
    fspage.refused = refused;
    fspage.emit("wanted");
  }

  fspage.onBoard(({ what }) => what === "search" && setTimeout(settle));
})();
