// Small builders of elements. Text goes in only as text, never as markup.
"use strict";
{
  const fs = window.fsboardParts;
  const UNSEEN_DELAY = 250;
  const ICONS = {
    play: "M5 3l8 5-8 5z",
    pause: "M5.5 3v10M10.5 3v10",
    back: "M10 3.5 5.5 8l4.5 4.5",
    forward: "M6 3.5 10.5 8 6 12.5",
    select:
      "M2.5 5V2.5H5M7 2.5h2M11 2.5h2.5V5M13.5 7v2M13.5 11v2.5H11M9 13.5H7M5 13.5H2.5V11M2.5 9V7",
    lasso:
      "M4.5 10C3 9.2 2 8 2 6.6 2 4.3 4.7 2.5 8 2.5s6 1.8 6 4.1-2.7 4.1-6 4.1H7M5.7 9.5a1.3 1.3 0 1 0 0 2.6 1.3 1.3 0 0 0 0-2.6M5.5 12.2c0 1-.6 1.6-1.5 1.8",
    zoom: "M7 2.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9M10.3 10.3 14 14M5 7h4M7 5v4",
    unzoom: "M7 2.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9M10.3 10.3 14 14M5 7h4",
    undo: "M5.5 3 2.5 6l3 3M2.5 6H10a3.5 3.5 0 0 1 0 7H7",
    enlarge: "M9.5 2.5h4v4M13.5 2.5 9.5 6.5M6.5 13.5h-4v-4M2.5 13.5l4-4",
    shrink: "M13.5 6.5h-4v-4M9.5 6.5l4-4M2.5 9.5h4v4M6.5 9.5l-4 4",
    download: "M8 2.5v8M4.5 7 8 10.5 11.5 7M3 13.5h10",
    accept: "M3 8.5l3.5 3.5L13 4.5",
    edit: "M3 13l.6-3L11 2.6 13.4 5 6 12.4zM9.5 4.1l2.4 2.4",
    bin: "M3 4.5h10M6.5 4.5v-2h3v2M4.5 4.5l.5 9h6l.5-9",
    close: "M4 4l8 8M12 4l-8 8",
  };

  function fill(element, attributes, children) {
    for (const [name, value] of Object.entries(attributes)) {
      if (typeof value === "function") element.addEventListener(name.slice(2), value);
      else if (value !== undefined) element.setAttribute(name, value);
    }
    element.append(...children.flat().filter((child) => child || child === 0));
    return element;
  }

  fs.element = (tag, attributes = {}, ...children) =>
    fill(document.createElement(tag), attributes, children);
  fs.svgElement = (tag, attributes = {}, ...children) =>
    fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
  fs.byId = (id) => document.getElementById(id);

  fs.icon = (name) =>
    fs.svgElement(
      "svg",
      { viewBox: "0 0 16 16", class: "fs-icon", "aria-hidden": true },
      fs.svgElement("path", { d: ICONS[name] }),
    );

  fs.button = (content, onclick, attributes = {}) =>
    fs.element("button", { type: "button", class: "fs-button", onclick, ...attributes }, content);

  fs.showIcon = (button, name, label) => {
    button.replaceChildren(fs.icon(name));
    return fill(button, { title: label, "aria-label": label }, []);
  };

  fs.iconButton = (name, label, onclick, attributes = {}) =>
    fs.showIcon(
      fs.button(null, onclick, { class: "fs-button fs-square", ...attributes }),
      name,
      label,
    );

  /** `choices` are [value, label]. */
  fs.dropdown = (label, choices, value, choose, attributes = {}) => {
    const options = choices.map(([value, text]) => fs.element("option", { value }, text));
    const onchange = (event) => choose(event.target.value);
    const all = { class: "fs-select", title: label, "aria-label": label, onchange, ...attributes };
    return Object.assign(fs.element("select", all, options), { value });
  };

  /** A function that asks for `work`: before the next paint if the element is on the screen, soon
      if it is scrolled away, and when it shows if it is hidden. */
  fs.scheduler = (element, work) => {
    let [onScreen, due, timer] = [true, false, 0];
    const run = () => {
      if (!due || !fs.state.search || !element.getClientRects().length) return;
      due = false;
      work();
    };
    const schedule = () => {
      clearTimeout(timer);
      if (onScreen) requestAnimationFrame(run);
      else timer = setTimeout(run, UNSEEN_DELAY);
    };
    new IntersectionObserver((entries) => {
      onScreen = entries.at(-1).isIntersecting;
      schedule();
    }).observe(element);
    new ResizeObserver(schedule).observe(element);
    return () => {
      due = true;
      schedule();
    };
  };
}
