// A typed date as units. The report has no server, so this is the twin of data/typed_dates.py;
// the tests hold both to one table.
{
  const fs = window.fsboardParts;
  const [HOUR, SECOND] = [3_600_000, 1000];
  /** @type {Record<string, number>} */
  const MONTHS_IN = { m: 1, q: 3, t: 3, h: 6, s: 6 };
  const YEAR = String.raw`(?<year>\d{4}|\d\d)`;
  const PART = String.raw`(?<mark>[mqths]) ?(?<part>\d\d?)`;
  const NAME = String.raw`(?<name>\p{L}{3,})\.?`;
  const DAY = String.raw`(?<day>\d\d?)(?:st|nd|rd|th)?`;
  const TIME = String.raw`(?:[ t](?<hour>\d\d?)(?::(?<minute>\d\d)(?::(?<second>\d\d))?)?)?`;
  const SPELLINGS = [
    String.raw`(?<year>\d{4})(?:[-/.](?<month>\d\d?)(?:[-/.]${DAY}${TIME})?)?`,
    String.raw`(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)`,
    String.raw`(?<month>\d\d?)[-/.](?<year>\d{4})`,
    String.raw`(?<month>\d\d)[/.](?<year>\d\d)`, // with a dash it is a range of units
    String.raw`(?<either>\d\d?)[-/.](?<or>\d\d?)[-/.]${YEAR}${TIME}`,
    `${YEAR}[-/: ]?${PART}`,
    `${PART}[-/ ]${YEAR}`,
    String.raw`(?<part>\d)(?<mark>[qh]) ?${YEAR}`,
    `${NAME}[-/ ]?'?${YEAR}`,
    String.raw`(?<year>\d{4})[-/ ]?${NAME}`,
    `${DAY}[-/. ]*${NAME}[-/ ]?${YEAR}${TIME}`,
    `${NAME} ${DAY} ${YEAR}${TIME}`,
  ].map((spelling) => new RegExp(`^${spelling}$`, "u"));

  /** From 1, in any language of the reader; 0 if the word is no month. */
  fs.monthOf = (word) =>
    Number(fs.state.search.monthWords[word.normalize("NFKD").replace(/\p{M}/gu, "")]) || 0;

  /** @type {(time: number, months: number, hours?: number) => number} */
  const later = (time, months, hours = 0) =>
    new Date(time).setUTCMonth(new Date(time).getUTCMonth() + months) + hours * HOUR;

  /**
   * The start and the end of the time that a spelling names, or null if there is no such date.
   * @param {Record<string, string | undefined>} parts
   * @param {number} year
   */
  function interval({ mark, part, name, either, or, hour, minute, second, ...given }, year) {
    const [a, b] = [Number(either), Number(or)];
    if (a !== b && a <= 12 && b <= 12) {
      throw new Error("That date could be day first or month first. Write it as 1994-04-30.");
    }
    const months = mark ? MONTHS_IN[mark] : name || given.month ? 1 : 12;
    const numbered = either ? Math.min(a, b) : Number(given.month ?? 1);
    const month = mark ? (Number(part) - 1) * months + 1 : name ? fs.monthOf(name) : numbered;
    const day = either ? Math.max(a, b) : Number(given.day ?? 1);
    const start = Date.UTC(
      year,
      month - 1,
      day,
      ...[hour, minute, second].map((n) => Number(n ?? 0)),
    );
    if (new Date(start).getUTCMonth() !== month - 1) return null;
    if (hour) return [start, start + SECOND];
    return [start, either || given.day ? later(start, 0, 24) : later(start, months)];
  }

  fs.unitsOfDate = (text) => {
    const { dates, unitLength } = fs.state.search;
    const parts = SPELLINGS.map((spelling) => spelling.exec(text)?.groups).find(Boolean);
    if (!dates || !parts) return null;
    /** How many units start before this time. @param {number} time */
    const before = (time) => {
      const iso = new Date(time).toISOString().slice(0, 19);
      return fs.lowerBound(dates, iso.replace("T00:00:00", ""));
    };
    for (const century of parts.year.length === 2 ? [2000, 1900] : [0]) {
      const [start, end] = interval(parts, century + Number(parts.year)) ?? [];
      if (start === undefined) continue;
      const [first, last] = [before(start), before(end)];
      if (first < last) return [first + 1, last];
      // A day within a month, say.
      const began = last && Date.parse(`${`${dates[last - 1]}T00:00:00`.slice(0, 19)}Z`);
      if (last && start < later(began, ...unitLength)) return [last, last];
    }
    return null;
  };
}
