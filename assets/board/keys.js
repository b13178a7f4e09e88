// The keys that work anywhere on the page.
"use strict";
{
  const fs = window.fsboardParts;
  const TEXT_FIELDS = "textarea, input:not([type=range], [type=checkbox], [type=radio])";
  const OWNS_KEYS = `${TEXT_FIELDS}, dialog, [role=dialog], [popover]`;
  const OWNS_ARROWS = "select, [type=range], [type=radio], [role=tablist], [role=menu]";
  const CLOSES_ON_ESCAPE = "dialog:modal, [popover]:not([popover=manual]):popover-open";
  const LONG_STRIDE = 10;

  /** One thing at a time: a drag, then an enlarged view, then the selection. */
  function escape() {
    if (document.querySelector(CLOSES_ON_ESCAPE) || fs.cancelDrag() || fs.shrink()) return;
    fs.select([]);
  }

  window.addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (!fs.state.search || event.defaultPrevented || target.closest?.(OWNS_KEYS)) return;
    const command = event.ctrlKey || event.metaKey;
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (key === "Escape") escape();
    else if (key === "z" && command) fs.undo();
    else if (direction && !command && !event.altKey && !target.closest?.(OWNS_ARROWS)) {
      event.preventDefault();
      fs.nudge(direction * (event.shiftKey ? LONG_STRIDE : 1));
    }
  });
}
