"""Grids: years by months or quarters, months by days, or days by hours."""

from dataclasses import replace

import numpy as np

from fsdash.data.date_spelling import Season, parse_season
from fsdash.data.words import MONTHS, PER_YEAR, Grain, fold
from fsdash.reading.dates.seasons import Seasons, with_seasons
from fsdash.reading.dates.stamps import DAY
from fsdash.reading.errors import ReadError
from fsdash.reading.notes import Notes, listed, quoted
from fsdash.reading.tables.names import Name
from fsdash.reading.tables.table import Table

_BY_COUNT = {count: grain for grain, count in PER_YEAR.items()} | {52: Grain.WEEK}
_INITIALS = list("JFMAMJJASOND")

Placed = tuple[Name, Season] | None  # the rest of a column's name, and its season


def fold_grid(table: Table, layout: str | None, notes: Notes) -> Table:
    """One row for each cell of the grid; or the table as it is, where it is no grid."""
    placed = _seasons_of_columns(table, layout, notes) if layout in (None, "grid") else []
    if table.stamps is None or not any(placed):
        if layout == "grid":
            raise ReadError(
                "No grid was found: it needs years one way, and months or quarters the other."
            )
        return table
    if others := [quoted(" ".join(n)) for n, p in zip(table.names, placed, strict=True) if not p]:
        notes.fact("Skipped", f"{listed(others)}: beside the grid")
    kept = np.flatnonzero([place is not None for place in placed])
    rests, seasons = zip(*filter(None, placed), strict=True)
    numbers = {rest: number for number, rest in enumerate(dict.fromkeys(rests))}
    row, column = np.divmod(np.arange(len(table.rows) * len(kept)), len(kept))
    stamps = with_seasons(table.stamps.take(row), Seasons.of(seasons, column))
    notes.warn(*stamps.warnings)
    values = table.values[:, kept].reshape(-1, 1)
    groups = table.groups[row] * len(numbers) + np.array([numbers[rest] for rest in rests])[column]
    if (lost := ~stamps.dated & np.isfinite(values[:, 0])).any():
        what = "week 53" if seasons[0].grain == Grain.WEEK else "days past the month's end"
        where = table.cells.name_rows(table.rows[row[lost]])
        notes.warn(f"Skipped {what} in {where}: the calendar has none there.")
    real = stamps.dated
    folded = replace(
        table,
        values=values[real],
        names=[()],
        rows=table.rows[row[real]],
        columns=table.columns[:, kept].reshape(-1, 1)[real],
        groups=groups[real],
        group_names=[group + rest for group in table.group_names for rest in numbers],
        stamps=stamps.take(real),
        is_folded=True,
    )
    groups_before = (table.former or table).group_names
    former = replace(
        folded, group_names=[group + rest for group in groups_before for rest in numbers]
    )
    return replace(folded, former=former)


def _seasons_of_columns(table: Table, layout: str | None, notes: Notes) -> list[Placed]:
    if table.stamps is None:
        return []
    placed = [_place(name) for name in table.names]
    grains = table.stamps.grains
    if (grains == Grain.DAY).all() and not (table.stamps.times % DAY).any():
        hours = [place if place and place[1].grain == Grain.HOUR else None for place in placed]
        return hours if len(set(hours) - {None}) > 2 else []
    labels = [" ".join(name) for name in table.names]
    if (grains == Grain.MONTH).all() and _counted(labels) == 31:
        return _in_order(Grain.DAY, 31, len(labels))
    if not (grains == Grain.YEAR).all() or ("Q5" in labels and not layout):  # quintiles
        return []
    for grain in (Grain.WEEK, Grain.MONTH, Grain.QUARTER, Grain.HALF):
        chosen = [place if place and place[1].grain == grain else None for place in placed]
        count = len({place[1] for place in chosen if place})
        # M1, M2 and M3 are measures of money, but three months by name are months.
        spelled = grain == Grain.MONTH and any(
            fold(part) in MONTHS for n in table.names for part in n
        )
        if count >= (2 if layout else 3 if spelled else min(PER_YEAR[grain], 52)):
            return chosen
    if len(labels) == 4 and not (layout or any(labels)) and _are_alike(table):
        notes.warn(
            "The four columns after the year were read as four annual series. "
            "If they are its quarters, choose the layout “grid”."
        )
    return _by_position(labels, layout, notes)


def _are_alike(table: Table) -> bool:
    sizes = np.abs(np.nan_to_num(table.values, posinf=0)).mean(axis=0)
    return bool(sizes.max() < 3 * sizes.min())


def _place(name: Name) -> Placed:
    for position, part in enumerate(name):
        if season := parse_season(part):
            return name[:position] + name[position + 1 :], season
    return None


def _by_position(labels: list[str], layout: str | None, notes: Notes) -> list[Placed]:
    """Columns called 1 to 12, I to IV or J to D; or twelve that have no names."""
    count = _counted(labels)
    if labels[:12] == _INITIALS or labels[:12:11] == ["I", "XII"]:
        count = 12
    elif labels[:4] == ["I", "II", "III", "IV"]:
        count = 4
    elif count == 2 and not layout:
        return []
    elif count == 4 and not layout:
        notes.warn("The parts 1, 2, 3 and 4 of each year were read as quarters, not as series.")
    elif not count and (layout or (len(labels) in (12, 13) and not any(labels))):
        count = 12 if len(labels) == 13 else len(labels)
        notes.warn(f"The first {count} columns after the year were read as its parts, in order.")
    return _in_order(_BY_COUNT[count], count, len(labels)) if count in _BY_COUNT else []


def _counted(labels: list[str]) -> int:
    """How far the labels count 1, 2, 3."""
    return next(
        (n for n, label in enumerate(labels) if label.lstrip("0") != str(n + 1)), len(labels)
    )


def _in_order(grain: Grain, count: int, width: int) -> list[Placed]:
    return [((), Season(grain, n + 1)) if n < count else None for n in range(width)]
