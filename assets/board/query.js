// Turns what a user types into units: numbers, dates, seasons, the last to enter, a threshold.
"use strict";
{
  const fs = window.fsboardParts;
  const { state } = fs;
  const WEEKDAYS = "sunday monday tuesday wednesday thursday friday saturday".split(" ");
  const RANGE_MARK = /\s+to\s+|\.\.+|[-–—:]/g;

  const two = (number) => String(number).padStart(2, "0");
  const named = (names, word) =>
    names.findIndex((name) => word.length > 2 && name.startsWith(word));
  const unitsWhere = (test) => fs.allUnits().filter(test);

  const RULES = [
    [/^(?:the )?last (\d+)(?: units?)?(?: to enter)?$/, lastToEnter],
    [/^(\|r\||\|residuals?\||r|residuals?|distance)? ?([<>])=? ?([-+−]?\d*\.?\d+)$/, beyond],
    [
      /^outside(?: the subset)?(?: at (?:m ?= ?)?(\d+))?$/,
      (m) => fs.outsideAt(m ? Number(m) : fs.step()),
    ],
    [/^(?:every )?season (\d+)$/, season],
    [/^(?:every|each|all) (.+)$/, every],
  ];

  /** Four digits are a year where the series has that year, unless `unitsFirst`. */
  fs.parseUnits = (text, unitsFirst = false) => {
    const terms = text
      .toLowerCase()
      .replace(/\s+/g, " ")
      .replace(/(\p{L}\.? \d\d?), (\d{4})\b/gu, "$1 $2")
      .split(/[,;]| and /);
    const units = terms
      .map((term) => term.trim())
      .filter(Boolean)
      .flatMap((term) => {
        for (const [pattern, rule] of RULES) {
          const match = term.match(pattern);
          if (match) return rule(...match.slice(1));
        }
        return stretch(term, unitsFirst) ?? (isSeason(term) ? every(term) : refuse(term));
      });
    return fs.tidyUnits(units);
  };

  const isSeason = (word) =>
    state.search.dates &&
    [word, word.replace(/s$/, "")].some(
      (name) => fs.monthOf(name) > 0 || named(WEEKDAYS, name) >= 0 || /^q[1-4]$/.test(name),
    );

  function refuse(term) {
    const extent = fs.describeUnits(fs.allUnits());
    throw new Error(
      `“${term.slice(0, 40)}” names nothing in this series, which has units ${extent}.`,
    );
  }

  function lastToEnter(count) {
    const { entrySteps } = state.search;
    const latestFirst = unitsWhere((unit) => entrySteps[unit - 1]).sort(
      (a, b) => entrySteps[b - 1] - entrySteps[a - 1],
    );
    return latestFirst.slice(0, Number(count));
  }

  function beyond(subject, comparison, number) {
    const [residual, limit] = [fs.residuals(), Number(number.replace("−", "-"))];
    const measure = subject?.startsWith("r") ? (r) => r : Math.abs;
    const sign = comparison === ">" ? 1 : -1;
    return unitsWhere((unit) => sign * (measure(residual(state.position, unit)) - limit) > 0);
  }

  function season(number) {
    const { period } = state.search;
    if (period < 2 || !Number.isInteger(period))
      throw new Error("This model has no whole seasons.");
    if (number < 1 || number > period) throw new Error(`Seasons run from 1 to ${period}.`);
    return unitsWhere((unit) => (unit - 1) % period === number - 1);
  }

  function every(word) {
    const { dates } = state.search;
    if (!dates) throw new Error("This series has no dates. Count from its first unit: “season 8”.");
    const name = word.replace(/s$/, "");
    const [month, weekday] = [fs.monthOf(word) || fs.monthOf(name), named(WEEKDAYS, name)];
    const [quarter, time] = [word.match(/^q([1-4])$/), word.match(/^(\d\d?):(\d\d)$/)];
    const test =
      (month > 0 && ((date) => Number(date.slice(5, 7)) === month)) ||
      (weekday >= 0 && ((date) => new Date(date.slice(0, 10)).getUTCDay() === weekday)) ||
      (quarter && ((date) => Math.ceil(date.slice(5, 7) / 3) === Number(quarter[1]))) ||
      (time && ((date) => date.slice(11, 16) === `${two(time[1])}:${time[2]}`));
    if (!test)
      throw new Error("After “every”, name a month, a quarter (Q3), a weekday or a time (14:00).");
    return unitsWhere((unit) => test(dates[unit - 1]));
  }

  /** One unit or date, or a range of them. Both ends are read the same way. */
  function stretch(term, unitsFirst) {
    const splits = [[term, term]];
    for (const mark of term.matchAll(RANGE_MARK)) {
      splits.push([term.slice(0, mark.index), term.slice(mark.index + mark[0].length)]);
    }
    const counts = unitsFirst || /^(units?|#)/.test(term);
    for (const read of counts ? [byNumber, fs.unitsOfDate] : [fs.unitsOfDate, byNumber]) {
      for (const split of splits) {
        const [start, end] = split.map((text) => read(text.trim()));
        if (start && end && start[0] <= end[1]) return fs.unitsFrom(start[0], end[1]);
      }
    }
    return null;
  }

  function byNumber(text) {
    const unit = Number(text.match(/^(?:units? ?|#)?(\d+)$/)?.[1]);
    return unit >= 1 && unit <= state.search.length ? [unit, unit] : null;
  }
}
