/* What the page's scripts share: small DOM helpers, and questions to the server's callbacks. */
window.fspage = (() => {
  const RETRY_PAUSE = 2000;
  const channels = {};
  let isConnected = true;

  const page = {
    actions: {}, // what a control with data-do="name" does
    byId: (id) => document.getElementById(id),
    emit: (name, detail) => document.dispatchEvent(new CustomEvent(`fspage:${name}`, { detail })),
    on: (name, handle) => document.addEventListener(`fspage:${name}`, (e) => handle(e.detail)),
    onBoard: (handle) => document.addEventListener("fsboard:change", (e) => handle(e.detail)),
    store: (id, data) => dash_clientside.set_props(id, { data }),
    // Tests and benchmarks wait on this.
    isResting: () => !Object.values(channels).some((channel) => channel.isBusy()),
    url: (path) => page.config.root + path,
    count: (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`,
  };

  /** An element. Strings among the children become text, never markup. */
  page.make = (tag, properties, ...children) => {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  };

  /** Reads and writes JSON in web storage, which some browsers refuse. */
  page.memory = (storage, key) => ({
    get() {
      try {
        return JSON.parse(window[storage].getItem(key));
      } catch {
        return null;
      }
    },
    set(value) {
      try {
        window[storage].setItem(key, JSON.stringify(value));
      } catch {
        // The page works without remembering.
      }
    },
  });

  /** Tells the job queue who waits. It outlives a reload, but a duplicated tab must not share it. */
  function takeOwner() {
    const left = page.memory("sessionStorage", "fsdash-owner");
    const name = left.get() ?? crypto.getRandomValues(new Uint32Array(4)).join("");
    addEventListener("pageshow", () => left.set(null));
    addEventListener("pagehide", () => left.set(name));
    return name;
  }
  page.owner = takeOwner();

  function setConnected(isUp) {
    if (isUp !== isConnected) page.emit("connection", (isConnected = isUp));
  }

  /**
   * Asks the callback of that name (page/channel.py), and asks again for as long as its reply is
   * pending. Only one question is ever in flight, so a slow server is not flooded. `more` gives
   * further fields for a question.
   */
  page.channel = (name, onReply = () => {}, more = () => ({})) => {
    let serial = 0;
    let question = null;
    let timer = null;

    function ask(next) {
      stop();
      question = next;
      const owner = `${page.owner}/${name}`;
      page.store(`${name}-ask`, { ...question, ...more(question), serial, owner });
    }

    function stop() {
      clearTimeout(timer);
      serial += 1;
      question = null;
    }

    function retry() {
      if (!question) return;
      setConnected(false);
      clearTimeout(timer);
      timer = setTimeout(() => ask(question), RETRY_PAUSE);
    }

    function receive(reply) {
      setConnected(true);
      if (reply.serial !== serial) return;
      const next = { ...question, ...reply.again };
      stop();
      if (reply.again) {
        question = next;
        timer = setTimeout(() => ask(next), reply.pause);
      }
      onReply(reply);
    }

    channels[name] = { ask, stop, retry, receive, isBusy: () => question !== null };
    return channels[name];
  };

  /** Dash's hook for every callback that ends. Ours fail only if the server cannot be reached. */
  page.onCallbackEnd = ({ inputs }, { error }) => {
    if (error) channels[String(inputs[0].id).replace(/-ask$/, "")]?.retry();
  };

  // After each key a debounced dcc.Input puts the caret back a moment later, behind any key that
  // came meanwhile: "p 1" became "p1 ". The browser keeps the caret right by itself.
  document.addEventListener("focusin", ({ target }) => {
    if (target.matches(".dash-input-element")) target.setSelectionRange = () => {};
  });

  // Dash must finish the callback that is running before its stores are written again.
  const soon = (work) => void setTimeout(work);
  window.dash_clientside = {
    ...window.dash_clientside,
    page: {
      start: (config) =>
        soon(() => {
          page.config = config;
          page.emit("prepare");
          page.emit("start");
        }),
      receive: (reply) => soon(() => channels[reply.channel].receive(reply)),
      pick() {
        const { triggered, triggered_id: id } = dash_clientside.callback_context;
        if (triggered.length === 1 && triggered[0].value) {
          soon(() => page.emit("pick", { ...id, value: triggered[0].value }));
        }
      },
    },
  };
  return page;
})();
