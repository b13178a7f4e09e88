/* The reviews that this browser keeps, by the series' name. Several series may share a name, so
   each name has a list of records, and the server says which one fits (web/page/kept.py). */
(() => {
  const PREFIX = "fsdash-review:";
  const FORMAT = 1;
  /** @type {Map<string, KeptRecord[]>} those that the browser would not store */
  const unsaved = new Map();
  let [name, id] = ["", ""]; // of the series on the screen

  const newId = () => crypto.getRandomValues(new Uint32Array(2)).join("-");

  /** Null if something is stored there that cannot be read, and so must not be written over.
   * @param {string} name
   * @returns {KeptRecord[] | null} */
  function stored(name) {
    try {
      const { format, records } = JSON.parse(localStorage.getItem(PREFIX + name) ?? "{}");
      if (format === undefined) return [];
      return format === FORMAT && records.every((/** @type {KeptRecord} */ r) => r.id && r.review)
        ? records
        : null;
    } catch {
      return null;
    }
  }

  /** @param {string} name */
  const records = (name) => unsaved.get(name) ?? stored(name) ?? [];

  /** @param {string} name @param {KeptRecord[]} list */
  function write(name, list) {
    try {
      if (!stored(name)) throw new Error("What it holds for this series cannot be read.");
      localStorage.setItem(PREFIX + name, JSON.stringify({ format: FORMAT, records: list }));
      unsaved.delete(name);
    } catch (error) {
      unsaved.set(name, list);
      const cause = error instanceof DOMException ? "Its storage is full, or off." : String(error);
      fspage.notify("error", {
        title: "This browser cannot keep the review",
        text: `${cause} Your decisions last until the page is closed.`,
        actions: [
          {
            label: "Save the review",
            run: () => fspage.actions.download({ value: "review.json" }),
          },
        ],
      });
    }
  }

  function names() {
    try {
      const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
      return [...new Set([...keys.map((key) => key.slice(PREFIX.length)), ...unsaved.keys()])];
    } catch {
      return [...unsaved.keys()];
    }
  }

  fspage.kept = {
    names,
    records,
    all: () => Object.fromEntries(names().map((each) => [each, records(each)])),
    id: () => id,
    review: () => records(name).find((each) => each.id === id)?.review ?? {},

    follow(reply) {
      const own = reply.kept === null ? undefined : records(reply.name)[reply.kept];
      [name, id] = [reply.name, own?.id ?? newId()];
    },

    keep(review) {
      const own = records(name).find((each) => each.id === id);
      write(name, [{ ...own, id, review }, ...records(name).filter((each) => each.id !== id)]);
    },

    add(series, openedWith) {
      const added = Object.entries(series).map(([name, review]) => {
        const record = { id: newId(), review, openedWith };
        write(name, [record, ...records(name)]);
        return () =>
          write(
            name,
            records(name).filter((each) => each.id !== record.id),
          );
      });
      return () => {
        for (const remove of added) remove();
      };
    },
  };
})();
