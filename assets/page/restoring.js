/* An upload expires, but its analysis is in the address. The same file, sent again, gets it back. */
(() => {
  /** @typedef {{address: string, view: string, isOffered?: boolean}} Link */
  /** @type {ReturnType<typeof fspage.memory<Link>>} */
  const lost = fspage.memory("sessionStorage", "fsdash-expired");

  /** @param {string} address */
  const tokenOf = (address) => fspage.address.values(address, "data")[0] ?? "";

  /**
   * What is on the screen, which may have expired unnoticed, unless the link is to another file.
   * @param {Link | null} link
   * @returns {Link}
   */
  function latest(link) {
    const address = fspage.shown?.address ?? "";
    if (link && tokenOf(link.address) !== tokenOf(address)) return link;
    return { address, view: fspage.shown ? fspage.address.currentView() : "" };
  }

  /**
   * @param {string} address of a new upload
   * @param {boolean | null} restores whether it is the former's file; null if that is still there
   */
  function open(address, restores) {
    const former = latest(lost.get());
    const restore = () => {
      lost.set(null);
      const restored = fspage.address.changed(former.address, { data: tokenOf(address) });
      fspage.open(restored, { view: former.view });
    };
    if (restores) return restore();
    fspage.open(address, { resumes: true });
    if (restores === null || former.isOffered) return;
    lost.set({ ...former, isOffered: true }); // the right file may be the next
    fspage.notify("choice", {
      text: "This may not be the file that expired, so it opens with a fresh analysis.",
      actions: [{ label: "Apply the earlier analysis", run: restore }],
    });
  }

  fspage.on("expired", (/** @type {Link} */ link) => lost.set(latest(link)));
  fspage.restoring = { open, formerToken: () => tokenOf(latest(lost.get()).address) };
})();
