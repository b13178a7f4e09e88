// The banner: what was found, what is selected, and the groups that were kept.
"use strict";
{
  const fs = window.fsboardParts;
  const { state } = fs;
  const COLOURS = [1, 5, 2, 0, 4, 3]; // those least like the selection and the prediction first
  const MOST_GROUPS = COLOURS.length;
  const LONGEST_NAME = 40;
  const SELECTION_ROOM = 660; // pixels that a second finding must leave free
  const CHARACTER_WIDTH = 7.8;

  function showFindings() {
    const findings = fs.data("findings");
    const holder = fs.byId("finding");
    const quietly = (text) =>
      holder.replaceChildren(fs.element("span", { class: "fs-quiet", title: text }, text));
    if (!findings) return quietly("Looking for outliers and shifts…");
    if (findings.error) return quietly(findings.error);
    const { summary } = findings;
    const statements = findings.statements.filter(({ decision }) => decision.status !== "rejected");
    if (!statements.length) return holder.replaceChildren(fs.element("span", {}, summary));
    const room = (holder.parentElement.clientWidth - SELECTION_ROOM) / CHARACTER_WIDTH;
    const bothFit = statements[0].text.length + statements[1]?.text.length <= room;
    const shown = statements.slice(0, bothFit ? 2 : 1);
    const buttons = shown.map((statement) =>
      fs.button(statement.text, (event) => fs.choose(statement, event), {
        class: "fs-statement",
        title: `${statement.text}. Click to select it.`,
      }),
    );
    const others = statements.length - shown.length;
    const more =
      others &&
      fs.button(`and ${others} more`, () => fs.emit("more-findings"), { class: "fs-more" });
    holder.replaceChildren(...buttons, ...(more ? [more] : []));
  }

  function showSelection() {
    const [units, label] = [state.preview ?? state.selection, fs.byId("selection")];
    label.textContent = units.length
      ? `Selection: ${fs.describeUnits(units)}`
      : "Click or drag in any plot to select";
    label.title =
      units.length > 1 ? `${units.length} units. ${label.textContent.slice(0, 600)}` : "";
    label.parentElement.classList.toggle("fs-has-selection", units.length > 0);
    const keep = fs.byId("fs-keep");
    keep.disabled = state.groups.length >= MOST_GROUPS;
    keep.title = keep.disabled
      ? `${MOST_GROUPS} groups are the most. Remove one first.`
      : "Keep these units in a colour of their own, to compare with others";
  }

  /** Groups from outside, such as an address, are made sound first. */
  fs.setGroups = (groups) => {
    const sound = groups.slice(0, MOST_GROUPS).map(({ name, colour, units }, i) => ({
      name: String(name ?? "").slice(0, LONGEST_NAME),
      colour: COLOURS.includes(colour) ? colour : COLOURS[i],
      units: fs.tidyUnits(units ?? []),
    }));
    fs.change({ groups: sound.filter(({ units }) => units.length) });
  };

  function keepGroup() {
    const { selection, groups } = state;
    const colour = COLOURS.find((free) => !groups.some((group) => group.colour === free));
    const numbers = fs.formatUnits(selection, "–", ", ");
    const name = numbers.length <= 14 ? numbers : `Group ${COLOURS.indexOf(colour) + 1}`;
    fs.change({ selection: [], groups: [...groups, { name, colour, units: selection }] });
  }

  function groupChip({ name, colour, units }) {
    const others = (change) =>
      state.groups.flatMap((group) => (group.colour === colour ? change(group) : [group]));
    const select = fs.button(null, (event) => fs.choose({ units }, event), {
      class: "fs-swatch",
      title: `Select ${fs.describeUnits(units).slice(0, 200)}`,
      "aria-label": `Select the group ${name}`,
    });
    const input = fs.element("input", {
      value: name,
      size: Math.min(Math.max(name.length, 3), 16),
      maxlength: LONGEST_NAME,
      title: "Rename",
      "aria-label": "Name of the group",
      onchange: () =>
        fs.change({ groups: others((group) => [{ ...group, name: input.value.trim() || name }]) }),
      onkeydown: (event) => event.key === "Enter" && input.blur(),
    });
    const remove = fs.iconButton("close", `Remove the group ${name}`, () =>
      fs.change({ groups: others(() => []) }),
    );
    const chip = fs.element("span", { class: "fs-group" }, select, input, remove);
    chip.style.setProperty("--fs-group", `var(--group-${colour + 1})`);
    return chip;
  }

  fs.mounts.push(() => {
    fs.byId("fs-selection-tools").append(
      fs.iconButton("close", "Clear the selection (Esc)", () => fs.select([]), { id: "fs-clear" }),
      fs.button("Keep as group", keepGroup, { id: "fs-keep", class: "fs-button fs-outlined" }),
    );
    fs.on("search findings", showFindings);
    const banner = fs.byId("finding").parentElement;
    let width = banner.clientWidth;
    new ResizeObserver(() => {
      if (width !== banner.clientWidth) requestAnimationFrame(showFindings);
      width = banner.clientWidth;
    }).observe(banner);
    fs.on("search selection preview groups", showSelection);
    // Later, since a rename arrives while the chip's own field is losing the focus.
    fs.on("groups", () =>
      queueMicrotask(() => fs.byId("fs-groups").replaceChildren(...state.groups.map(groupChip))),
    );
  });
}
