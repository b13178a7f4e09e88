// The keys that work anywhere on the page.
"use strict";
{
  const fs = window.fsboardParts;
  const TYPING =
    "textarea, [contenteditable], input:not([type=range], [type=checkbox], [type=radio])";
  const OWNS_KEYS = `${TYPING}, dialog, [role=dialog], [popover]`;
  const OWNS_ARROWS =
    "select, [type=range], [type=radio], [role=tablist], [role=listbox], [role=menu]";
  const LONG_STRIDE = 10;

  function act({ key, target, shiftKey, ctrlKey, metaKey, altKey }) {
    if (key === "Escape") {
      // The browser closes these with the same key.
      if (document.querySelector("dialog:modal, [popover]:not([popover=manual]):popover-open"))
        return false;
      return fs.cancelDrag() || fs.shrink() || void fs.select([]);
    }
    if (ctrlKey || metaKey) return key === "z" && fs.canUndo() && (fs.undo(), true);
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (!direction || altKey || target.closest(OWNS_ARROWS)) return false;
    fs.nudge(direction * (shiftKey ? LONG_STRIDE : 1));
    return true;
  }

  window.addEventListener("keydown", (event) => {
    if (!fs.state.search || event.defaultPrevented || event.target.closest?.(OWNS_KEYS)) return;
    if (act(event)) event.preventDefault();
  });
}
