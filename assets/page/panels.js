/* Menus, side panels and dialogs: opening, closing, focus, and fetching what they show. */
(() => {
  const { byId } = fspage;
  const FOCUSABLE = "button:not(:disabled), a[href], input, select";
  const channels = {
    model: fspage.channel("model", onDrawn),
    reading: fspage.channel("reading", onDrawn),
  };
  let menu = null;
  let panel = null;
  let focusedId = null;

  function setOpen(element, isOpen) {
    element.classList.toggle("is-open", isOpen);
    const opener = document.querySelector(`header [aria-controls="${element.id}"]`);
    opener.setAttribute("aria-expanded", isOpen);
    if (!isOpen && element.contains(document.activeElement)) opener.focus();
  }

  fspage.closeMenu = () => {
    if (menu) setOpen(menu, false);
    menu = null;
  };

  fspage.actions.menu = (opener) => {
    const wanted = byId(opener.getAttribute("aria-controls"));
    const wasOpen = wanted === menu;
    fspage.closeMenu();
    if (!wasOpen) setOpen((menu = wanted), true);
  };

  function moveInMenu(offset) {
    const items = [...menu.querySelectorAll(FOCUSABLE)].filter((item) => item.offsetParent);
    const position = items.indexOf(document.activeElement);
    items.at(position < 0 ? Math.min(offset, 0) : (position + offset) % items.length).focus();
  }

  function closePanel() {
    if (panel) setOpen(byId(`${panel}-panel`), false);
    panel = fspage.refused = null;
  }

  function refreshPanel() {
    if (!panel) return;
    const address = (panel === "reading" && fspage.refused) || fspage.wanted;
    byId(`${panel}-panel`).ariaBusy = true;
    channels[panel].ask({ address });
  }

  fspage.openPanel = (name, refused = null) => {
    closePanel();
    panel = name;
    fspage.refused = refused;
    setOpen(byId(`${name}-panel`), true);
    byId(`${name}-panel`).focus({ preventScroll: true });
    refreshPanel();
  };

  /** The server draws a panel afresh after each change. A refused choice must go back to what is
      in force, and the user must not lose their place. */
  function onDrawn({ channel }) {
    const drawn = byId(`${channel}-panel`);
    requestAnimationFrame(() => {
      if (channels[channel].isBusy()) return;
      drawn.ariaBusy = null;
      for (const list of drawn.querySelectorAll("select[data-key]"))
        list.value = list.dataset.chosen;
      if (document.activeElement !== document.body || focusedId === null) return;
      (byId(focusedId) ?? drawn).focus({ preventScroll: true });
    });
  }

  Object.assign(fspage.actions, {
    panel: ({ value }) => (value === panel ? closePanel() : fspage.openPanel(value)),
    "close-panel": closePanel,
    dialog: ({ value }) => byId(`${value}-dialog`).showModal(),
    "close-dialog": (control) => control.closest("dialog").close(),
  });

  function escape(event) {
    if (menu) fspage.closeMenu();
    else if (event.target.closest(".panel, [data-do=panel][aria-expanded=true]")) closePanel();
    else if (byId("notice").dataset.kind) fspage.dismiss();
    else return;
    event.preventDefault();
  }

  function onKey(event) {
    if (event.target.closest("dialog, .dash-dropdown-content, .dash-dropdown[data-state=open]")) {
      return;
    }
    const offset = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") {
      escape(event);
    } else if (menu && offset) {
      event.preventDefault();
      moveInMenu(offset);
    }
  }

  function closeMenuIfOutside({ target }) {
    if (menu && !menu.parentElement.contains(target)) fspage.closeMenu();
  }

  fspage.on("start", () => {
    // Capturing puts the page ahead of the board, which clears the selection on Escape.
    addEventListener("keydown", onKey, true);
    addEventListener("pointerdown", closeMenuIfOutside, true);
    addEventListener("focusin", closeMenuIfOutside);
    addEventListener("focusin", ({ target }) => {
      focusedId = target.closest(".panel") ? target.id : null;
    });
    addEventListener("pointerdown", () => (focusedId = null), true);
    // A dialog's content fills it, so only its backdrop can be the target.
    addEventListener(
      "mousedown",
      ({ target }) => target.matches("dialog.dialog") && target.close(),
    );
  });
  fspage.on("wanted", refreshPanel);
})();
