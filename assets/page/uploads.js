/* Data coming in: by the file picker, by a drop anywhere, or pasted from a spreadsheet. */
(() => {
  const { byId, make } = fspage;
  const MOST_LISTED = 6;
  const FEWEST_CELLS = 5;
  const recent = fspage.memory("sessionStorage", "fsdash-uploads");
  const tokenOf = (address) => fspage.address.values(address, "data")[0];
  const megabytes = (bytes) => `${(bytes / 1e6).toFixed(1).replace(/\.0$/, "")} MB`;
  let request = null;

  function upload(content, name) {
    if (/review[^/]*\.json$/i.test(name)) return fspage.review.openFile(content);
    const refuse = (text) => fspage.notify("error", { title: `Could not open ${name}`, text });
    const limit = fspage.config.mostBytes;
    if (content.size > limit) {
      const sizes = `${megabytes(content.size)}, and the limit is ${megabytes(limit)}`;
      return refuse(`The file is too large: ${sizes}. Keep only the rows and columns you need.`);
    }
    request?.abort();
    const former = fspage.restoring.formerToken();
    // fetch cannot report the progress of what it sends.
    const sending = (request = new XMLHttpRequest());
    const report = (fraction) => fspage.showProgress("Uploading…", fraction, () => sending.abort());
    sending.open("POST", fspage.url(`uploads?${new URLSearchParams({ name, former })}`));
    sending.setRequestHeader("Content-Type", "application/octet-stream");
    sending.responseType = "json";
    sending.upload.onprogress = ({ loaded, total }) => report(loaded / total);
    sending.onabort = fspage.hideProgress;
    sending.onload = sending.onerror = () => {
      const { address, restores, error } = sending.response ?? {};
      if (address) {
        remember([{ name, address }, ...(recent.get() ?? [])]);
        return fspage.restoring.open(address, restores);
      }
      fspage.hideProgress();
      refuse(error ?? "The file did not reach the server. It may be a folder, or too large.");
    };
    fspage.dismiss();
    report(null);
    sending.send(content);
  }

  const uploadText = (text) => upload(new Blob([text]), "Pasted data");

  function remember(uploads) {
    recent.set(uploads.slice(0, MOST_LISTED));
    const items = uploads.slice(0, MOST_LISTED).map(({ name, address }) => {
      const item = make("button", { className: "menu-item" }, name);
      item.dataset.open = address;
      return item;
    });
    byId("recent-uploads").replaceChildren(...items);
  }

  async function deleteUpload({ value: token }) {
    try {
      await fspage.request(`uploads/${encodeURIComponent(token)}`, { method: "DELETE" });
    } catch (error) {
      return fspage.notify("error", { title: "Could not delete the upload", text: error.message });
    }
    remember((recent.get() ?? []).filter(({ address }) => tokenOf(address) !== token));
    fspage.actions["close-panel"]();
    if (tokenOf(fspage.wanted) === token) fspage.open("", { view: "", replace: true });
    fspage.notify("done", { text: "The upload and its results were deleted from the server." });
  }

  function onDrag(event) {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("is-dropping", event.type === "dragover");
    const [file] = event.dataTransfer.files;
    if (event.type === "drop" && file) upload(file, file.name);
  }

  function onPaste({ target, clipboardData }) {
    if (target.closest?.("input, textarea, dialog")) return;
    const text = clipboardData.getData("text/plain");
    const [file] = clipboardData.files;
    // A stray word on the clipboard is not a table, and should not leave the machine.
    const cells = text.slice(0, 1e5).split(/[\t\r\n]/);
    if (cells.filter((cell) => /\d/.test(cell)).length >= FEWEST_CELLS) uploadText(text);
    else if (file && !file.type.startsWith("image/")) upload(file, file.name);
  }

  Object.assign(fspage.actions, {
    upload: () => byId("file-input").click(),
    "delete-upload": deleteUpload,
    "read-pasted"() {
      byId("paste-dialog").close();
      uploadText(byId("pasted-text").value);
    },
  });

  // An upload reopens as it was left, with its reading and model.
  fspage.on("shown", () => {
    const { address } = fspage.shown;
    const isShown = (each) => tokenOf(each.address) === tokenOf(address);
    remember((recent.get() ?? []).map((each) => (isShown(each) ? { ...each, address } : each)));
  });

  fspage.on("start", () => {
    const input = byId("file-input");
    input.onchange = () => {
      const [file] = input.files;
      if (file) upload(file, file.name);
      input.value = ""; // or the same file, corrected, could not be chosen again
    };
    input.onchange();
    remember(recent.get() ?? []);
    for (const type of ["dragover", "dragleave", "drop"]) addEventListener(type, onDrag);
    addEventListener("paste", onPaste);
  });
})();
