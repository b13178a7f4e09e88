/* What the page's scripts share: small DOM helpers, and questions to the server's callbacks. */
window.fspage = (() => {
  const PATIENCE = 3000; // ms without an answer before we check that the server is there
  const channels = {};
  const randomBytes = crypto.getRandomValues(new Uint8Array(16));
  const owner = Array.from(randomBytes, (byte) => byte.toString(16)).join("");

  const page = {
    owner, // tells the job queue who is waiting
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

  const serverIsUp = () =>
    fetch(page.url("healthz")).then(
      (response) => response.ok,
      () => false,
    );

  /**
   * Asks the callback of that name (page/channel.py), and asks again for as long as its reply is
   * pending. Only one question is ever in flight, so a slow server is not flooded.
   */
  page.channel = (name, onReply = () => {}) => {
    let serial = 0;
    let question = null;
    let timer = null;

    function ask(next) {
      stop();
      question = next;
      page.store(`${name}-ask`, { ...question, serial, owner: `${owner}/${name}` });
      watch(serial, false);
    }

    function stop() {
      clearTimeout(timer);
      serial += 1;
      question = null;
    }

    function watch(awaited, wasDown) {
      const watching = (timer = setTimeout(async () => {
        const up = await serverIsUp();
        if (awaited !== serial || watching !== timer) return;
        if (up === wasDown) page.emit("connection", up);
        if (up && wasDown) ask(question);
        else watch(awaited, !up);
      }, PATIENCE));
    }

    function receive(reply) {
      if (reply.serial !== serial) return;
      const next = { ...question, ...reply.again };
      stop();
      if (reply.again) {
        question = next;
        timer = setTimeout(() => ask(next), reply.pause);
      }
      onReply(reply);
    }

    channels[name] = { ask, stop, receive, isBusy: () => question !== null };
    return channels[name];
  };

  // Dash must finish the callback that is running before its stores are written again.
  const soon = (work) => void setTimeout(work);
  window.dash_clientside = {
    ...window.dash_clientside,
    page: {
      start: (config) =>
        soon(() => {
          page.config = config;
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
