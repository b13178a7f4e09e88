/* The Export menu: files from the server, images from the board, and text to the clipboard. */
(() => {
  const { byId, make } = fspage;
  const NOT_READY = 202;
  const PAUSE = 300;
  const snippet = fspage.channel("snippet");

  /** A request to one of the page's routes. It throws the server's sentence if it is refused. */
  fspage.request = async (path, options) => {
    const response = await fetch(fspage.url(path), options).catch(() => null);
    if (response?.ok) return response;
    const body = await response?.json().catch(() => null);
    throw new Error(body?.error ?? "The server is not answering.");
  };

  async function fetchWhenReady(name, signal) {
    const { selection, step, groups } = fsboard.state();
    const own = fspage.shown?.address ?? fspage.wanted;
    const isOfFile = name === "review.json" || name === "all-series.xlsx";
    const body = JSON.stringify({
      address: name === "all-series.xlsx" ? fspage.series.start() : own,
      ...(isOfFile ? { kept: fspage.kept.all() } : { review: fspage.kept.review() }),
      ...{ owner: fspage.owner, selection, step, groups },
    });
    const options = {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body,
      signal,
    };
    for (;;) {
      const response = await fspage.request(`downloads/${name}`, options);
      if (response.status !== NOT_READY) return response;
      await new Promise((resume) => setTimeout(resume, PAUSE));
    }
  }

  async function download({ value: name }) {
    const control = new AbortController();
    fspage.showProgress("Preparing the download…", null, () => control.abort());
    try {
      const response = await fetchWhenReady(name, control.signal);
      const [, fileName] = /filename="?([^";]+)/.exec(response.headers.get("Content-Disposition"));
      const href = URL.createObjectURL(await response.blob());
      make("a", { href, download: fileName }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    } catch (error) {
      if (control.signal.aborted) return;
      fspage.notify("error", { title: "Could not export", text: error.message });
    } finally {
      fspage.hideProgress();
    }
  }

  /** Browsers offer their clipboard only to pages on HTTPS or on this machine. */
  async function copy(text, near) {
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      const field = make("textarea", { value: text, className: "visually-hidden" });
      near.append(field);
      field.select();
      document.execCommand("copy");
      field.remove();
    }
  }

  Object.assign(fspage.actions, {
    download,
    snippet() {
      snippet.ask({ address: fspage.wanted, review: fspage.kept.review() });
      byId("snippet-dialog").showModal();
    },
    image: ({ value }) => fsboard.download(...value.split(".")),
    async "copy-link"() {
      fspage.address.saveView();
      await copy(location.href, document.body);
      fspage.notify("done", { text: "Link copied. Anyone who has it can see these data." });
    },
    async "copy-snippet"(control) {
      await copy(byId("snippet-body").textContent, control.parentElement);
      control.classList.add("is-done");
      control.focus();
      setTimeout(() => control.classList.remove("is-done"), 2000);
    },
  });
})();
