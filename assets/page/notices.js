/* The two things that float over the plots: a message, and the progress of the work in hand. */
(() => {
  const { byId, make } = fspage;
  const READING_TIME = { done: 5000, warning: 15_000 }; // other kinds stay until dismissed
  let fading = null;
  let onCancel = null;
  let isAboutConnection = false;

  function actionButton({ label, run }) {
    const onclick = () => {
      fspage.dismiss();
      run();
    };
    return make("button", { className: "button", onclick }, label);
  }

  /** `kind` is "error", "choice", "warning" or "done". Actions are {label, run}. */
  fspage.notify = (kind, { title = "", text = "", actions = [] }) => {
    clearTimeout(fading);
    isAboutConnection = false;
    byId("notice-title").textContent = title;
    byId("notice-text").textContent = text;
    byId("notice-actions").replaceChildren(...actions.map(actionButton));
    byId("notice").dataset.kind = kind;
    if (READING_TIME[kind]) fading = setTimeout(fspage.dismiss, READING_TIME[kind]);
  };

  /** For replies whose failure has no other place to show. */
  fspage.notifyIfFailed = ({ message }) => message && fspage.notify("error", { text: message });

  fspage.dismiss = fspage.actions.dismiss = () => {
    delete byId("notice").dataset.kind;
  };

  /** Without a fraction the bar only shows that work is going on. */
  fspage.showProgress = (text, fraction, cancel) => {
    onCancel = cancel;
    byId("progress-text").textContent = text;
    if (fraction) byId("progress-bar").value = fraction;
    else byId("progress-bar").removeAttribute("value");
    document.body.classList.add("is-working");
  };

  fspage.hideProgress = () => document.body.classList.remove("is-working");
  fspage.actions.cancel = () => onCancel();

  fspage.on("connection", (up) => {
    const title = "The server is not answering";
    const text = "The plots still work. The page will carry on when the server is back.";
    if (!up) fspage.notify("error", { title, text });
    else if (isAboutConnection) fspage.dismiss();
    isAboutConnection = !up;
  });
})();
