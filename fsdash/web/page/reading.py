"""The Data panel: what the reader understood, and the choices that correct it.

It also serves a file that was refused, so it works from the address and not from an analysis.
"""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np
from dash import Output, html

from fsdash.analysis import options
from fsdash.data.series import Series
from fsdash.reading import OPTION_SPECS, AmbiguousFile, Reading, Setting
from fsdash.storage.sources import Source
from fsdash.web.page import controls
from fsdash.web.page.address import Address
from fsdash.web.page.channel import Channels, Question, Reply
from fsdash.web.page.controls import note, section
from fsdash.web.page.model import period_row
from fsengine import InputError

PREVIEW_ENDS = 3
MOST_PROBLEMS = 5
MOST_CHOICES = 200
# A new reading may give other dates, and after these choices other columns too.
TIED_TO_DATES = ("period", "seasonal", "harmonics", "seasonal-order", "calendar", "intervention")
RESHAPING = ("member", "sheet", "encoding", "separator", "layout", "header_row", "date_column")
# What was fitted to one series' dates or columns does not suit another.
OTHER_SERIES = {"intervention": None, "regressor": None}


def layout() -> html.Aside:
    return controls.panel("reading", "Data")


def register(channels: Channels) -> None:
    channels.add("reading", _answer, Output("reading-body", "children"))


def _answer(question: Question) -> Reply:
    try:
        address = question.address
        source = question.services.sources.get(address.data)
    except InputError as error:
        return Reply(outputs=(html.Section(_callout(str(error))),))
    try:
        reading = question.services.read(address.data, address.reading)
        parts = _understood(reading, address, source)
    except InputError as error:
        parts = _not_understood(error, address, source)
    if source.is_upload:
        parts.append(_deletion(source, question.services.settings.upload_hours))
    return Reply(outputs=(html.Div(parts, **controls.attributes(data_address=str(address))),))


def _callout(text: str) -> html.P:
    return html.P(text, className="callout")


def _understood(reading: Reading, address: Address, source: Source) -> list[Any]:
    facts = [(fact.label, fact.text) for fact in reading.facts]
    if example := source.example:
        facts = [("About", example.description), ("Credit", example.credit)]
        facts.append(("Source", example.source))
    lines = [part for label, text in facts for part in (html.Dt(label), html.Dd(text))]
    warnings = [_callout(warning) for warning in reading.warnings]
    parts = [_file_section(source, *warnings, html.Dl(lines)), _series(reading, address)]
    if reading.problems:
        listed = [note(f"{p.name}: {p.reason}") for p in reading.problems[:MOST_PROBLEMS]]
        parts.append(section(f"{len(reading.problems):,} series not read", *listed))
    if not source.example:
        parts.append(_settings(reading.settings, address))
    return parts


def _file_section(source: Source, *children: Any) -> html.Section:
    return html.Section([html.P(source.name, className="file-name"), *children])


def _series(reading: Reading, address: Address) -> html.Section:
    names = [each.name for each in reading.series] + [each.name for each in reading.problems]
    fields: list[Any] = []
    with suppress(InputError):  # the message has been shown; another series may do
        series = reading.get(*address.options.columns[:1])
        fields = [_preview(series), period_row(series, address.options)]
    if len(names) > 1:
        prompt = f"Choose among {len(names):,} series…"
        fields.insert(0, controls.picker("pick-column", prompt, names, "column", (), OTHER_SERIES))
    return section("Series", *fields)


def _preview(series: Series) -> html.Table:
    """The first and last values as they were read, to hold against the file."""
    length = len(series.values)
    units = sorted({*range(1, length + 1)[:PREVIEW_ENDS], *range(1, length + 1)[-PREVIEW_ENDS:]})
    rows = []
    for unit in units:
        value = series.values[unit - 1]
        text = "missing" if np.isnan(value) else f"{value:.12g}"
        cells = [str(unit), series.label(unit) if series.dates else "", text]
        after_gap = "after-gap" if unit > 1 and unit - 1 not in units else None
        rows.append(html.Tr([html.Td(cell) for cell in cells], className=after_gap))
    heading = html.Tr([html.Th("Unit"), html.Th("Date" if series.dates else ""), html.Th("Value")])
    caption = html.Caption([html.Strong(series.name), series.summary()])
    return html.Table([caption, html.Thead(heading), html.Tbody(rows)], className="preview")


def _not_understood(error: InputError, address: Address, source: Source) -> list[Any]:
    settings = {
        option: Setting(option, spec.label, "", spec.choices)
        for option, spec in OPTION_SPECS.items()
    }
    if isinstance(error, AmbiguousFile):
        label = OPTION_SPECS[error.option].label
        settings[error.option] = Setting(error.option, label, "", error.choices)
    return [_file_section(source, _callout(str(error))), _settings(settings.values(), address)]


def _settings(settings: Iterable[Setting], address: Address) -> html.Section:
    given = address.reading.to_dict()
    rows = [_setting(each, str(given.get(each.option, ""))) for each in settings]
    return section("How the file is read", *rows)


def _setting(setting: Setting, given: str) -> html.Div:
    key = options.key(setting.option)
    also = dict.fromkeys(TIED_TO_DATES)
    if setting.option in RESHAPING:
        also |= {"column": None, "regressor": None}
    if not setting.choices:
        return controls.text_row(key, setting.label, given, setting.text or "Automatic", also)
    automatic = f"{setting.text} (detected)" if setting.value and not given else "Automatic"
    choices = {"": automatic} | {c.value: c.label for c in setting.choices[:MOST_CHOICES]}
    choices.setdefault(given, given)
    return controls.select_row(key, setting.label, given, choices, also)


def _deletion(source: Source, hours: float) -> html.Section:
    life = f"{hours / 24:g} days" if hours >= 48 else f"{hours:g} hours"
    delete = controls.button(
        "Delete this upload",
        do="delete-upload",
        value=source.key,
        style="button danger",
        id="delete-upload",
    )
    kept = f"The server keeps the file until {life} after its last use. Only its link opens it."
    return html.Section([note(kept), delete])
