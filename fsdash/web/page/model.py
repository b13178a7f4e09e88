"""The Model panel. It is drawn from the address, and shows only what applies to the series."""

from dataclasses import replace
from typing import Any

from dash import Output, dcc, html

from fsdash.analysis.option_types import SWITCH, as_text
from fsdash.analysis.options import DETECTION, MODEL, SEARCH, Options, Role, declared, key
from fsdash.data.frequency import Frequency
from fsdash.data.series import Series
from fsdash.jobs import Task
from fsdash.web.page import controls
from fsdash.web.page.address import MODEL_KEYS
from fsdash.web.page.channel import Channels, Question, Reply, again
from fsdash.web.page.controls import Changes, note, section, segments, select_row, switch, text_row
from fsdash.web.page.opened import OpenAnalysis
from fsengine import EventType, SearchResult
from fsengine.calendar import CALENDAR_WORDS, FEASTS, RECURRING
from fsengine.choice.period import suggest_period
from fsengine.model import Model, Order, Seasonal
from fsengine.public_holidays import countries, regions

STRUCTURAL_KEYS = ("trend", "seasonal", "harmonics", "cycle")
TRENDS = {
    "level": "A level that wanders, with no slope.",
    "linear": "Level and slope both wander, as in the paper.",
    "smooth": "Only the slope wanders, which gives a smooth curve.",
}
TRADING_DAYS = {"working-days", "day-of-week"}
CALENDARS: dict[Frequency | None, set[str]] = {
    Frequency.MONTHLY: {*CALENDAR_WORDS} - {RECURRING},
    Frequency.QUARTERLY: {*CALENDAR_WORDS} - {RECURRING, "lunar-new-year"},
    Frequency.WEEKLY: {RECURRING},
    Frequency.BUSINESS_DAILY: {RECURRING},
    Frequency.DAILY: {RECURRING},
    Frequency.HOURLY: {RECURRING},
}
FALSE_ALARMS = (0.01, 0.05, 0.1, 0.2)


def layout() -> html.Aside:
    return controls.panel("model", "Model")


def register(channels: Channels) -> None:
    channels.add("model", _answer, Output("model-body", "children"))


def _answer(question: Question) -> Reply:
    opened = question.opened
    options, search = opened.address.options, question.services.jobs.result(opened.job(Task.SEARCH))
    is_awaited = options.auto and search is None
    if is_awaited and question.get("isDrawn", False):
        return Reply(again(250))
    model = opened.model(search)
    reset = controls.button("Reset everything", changes=dict.fromkeys(MODEL_KEYS), id="reset-model")
    in_force = _plain_controls(replace(options, log=model.log), MODEL)
    form = [
        _automatic(options, search),
        html.Section([period_row(opened.series, options), *in_force]),
        html.Section([_family(model), *(_arima(model) if model.order else _structural(model))]),
        _seasons(opened, model),
        *_calendar(opened, model),
        *_columns(opened),
        _interventions(opened),
        _findings(options),
        html.Section([_search(options), reset]),
    ]
    return Reply(again(250, isDrawn=True) if is_awaited else {}, (form,))


def _automatic(options: Options, search: SearchResult | None) -> html.Section:
    cleared = dict.fromkeys(key(name) for name, o in declared(Options).items() if o.role is MODEL)
    choices: dict[str, tuple[str, Changes]] = {
        "automatic": ("Automatic", cleared | {"auto": "1"}),
        "paper": ("The paper’s", cleared),
    }
    is_untouched = options.chosen(MODEL).keys() <= {"auto"}
    chosen = ("automatic" if options.auto else "paper") if is_untouched else ""
    reason = [search.choice] if search and search.choice else []
    return html.Section([segments("start", "Start from", chosen, choices), *map(note, reason)])


def period_row(series: Series, options: Options) -> html.Div:
    automatic = series.period or suggest_period(series.values)
    basis = "The dates give" if series.period else "There are no dates. The values suggest"
    also = {"harmonics": None, "seasonal": None}
    field = text_row("period", "Period", options.period, f"{automatic:g}", also)
    return html.Div(
        [field, note(f"{basis} {automatic:g}. Use 1 for no seasons.")], className="stack"
    )


def _plain_controls(options: Options, role: Role) -> list[Any]:
    """For the options that are declared with a label."""
    chosen = options.chosen(role)
    return [
        switch(key(name), each.label, getattr(options, name), _toggled(name, options))
        if each.type is SWITCH
        else text_row(key(name), each.label, chosen.get(name), each.empty)
        for name, each in declared(Options).items()
        if each.role is role and each.label
    ]


def _toggled(name: str, options: Options) -> Changes:
    """Under the automatic model an absent switch is open, so off has to be said."""
    off = "0" if options.auto and getattr(Options, name) is None else None
    return {key(name): off if getattr(options, name) else "1"}


def _has_whole_seasons(model: Model) -> bool:
    return model.period > 1 and model.period == int(model.period)


def _family(model: Model) -> html.Div:
    airline = {"order": "0,1,1", "seasonal-order": "0,1,1" if _has_whole_seasons(model) else None}
    choices: dict[str, tuple[str, Changes]] = {
        "structural": ("Structural", {"order": None, "seasonal-order": None, "trend": "linear"}),
        "arima": ("ARIMA", dict.fromkeys(STRUCTURAL_KEYS) | airline),
    }
    return segments("family", "Family", "arima" if model.order else "structural", choices)


def _structural(model: Model) -> list[Any]:
    trends = {trend: (trend.title(), {"trend": trend}) for trend in TRENDS}
    possible = {"trig": model.period > 1, "dummy": _has_whole_seasons(model), "none": True}
    seasonals = {
        kind: (kind.title(), {"seasonal": kind, "harmonics": None} if applies else None)
        for kind, applies in possible.items()
    }
    fields = [
        segments("trend", "Trend", str(model.trend), trends),
        note(TRENDS[str(model.trend)]),
        segments("seasonal", "Seasonal", str(model.seasonal), seasonals),
    ]
    if model.seasonal is Seasonal.TRIG:
        most = int(model.period // 2)
        counts = {str(n): str(n) for n in sorted({*range(1, min(most, 26) + 1), model.harmonics})}
        counts |= {str(most): f"{most} (all)"} if str(most) in counts else {}
        fields.append(select_row("harmonics", "Harmonics", str(model.harmonics), counts))
    return [*fields, switch("cycle", "Stochastic cycle", model.cycle)]


def _arima(model: Model) -> list[Any]:
    fields = [_order_row("order", "Order", "pdq", model.order or (0, 0, 0), (8, 2, 8))]
    if _has_whole_seasons(model):
        seasonal = _order_row("seasonal-order", "Seasonal", "PDQ", model.seasonal_order, (2, 1, 2))
        fields.append(seasonal)
    return [*fields, note("AR terms, differences and MA terms.")]


def _order_row(key: str, label: str, letters: str, order: Order, most: Order) -> html.Div:
    """Three lists, in each of which a choice stands for the whole order."""

    def spelled(position: int, value: int) -> str:
        return ",".join(str(value if i == position else n) for i, n in enumerate(order))

    lists = [
        controls.select(
            f"set-{key}-{letter.lower()}",
            spelled(i, order[i]),
            {spelled(i, n): f"{letter} {n}" for n in range(most[i] + 1)},
            data_key=key,
            aria_label=f"{label} {letter}",
        )
        for i, letter in enumerate(letters)
    ]
    return controls.row(label, html.Div(lists, className="inline"))


def _seasons(opened: OpenAnalysis, model: Model) -> html.Section:
    given, in_force = opened.address.options.seasons, " ".join(map(str, model.seasons))
    return html.Section(
        [
            text_row("season", "Fixed seasons", " ".join(given) or None, in_force or "none"),
            note("Such as 365.25 for days, or 168 for hours. 168:20 gives it 20 harmonics."),
        ]
    )


def _country(code: str | None) -> list[html.Div]:
    country = (code or "").partition("-")[0]
    names = dict(sorted(countries().items(), key=lambda each: each[1]))
    fields = [select_row("holidays", "Holidays", country, {"": "None"} | names)]
    if code and regions(country):
        parts = {country: "The whole country"} | {f"{country}-{r}": r for r in regions(country)}
        menu = controls.select("set-region", code, parts, data_key="holidays")
        fields.append(controls.row("Region", menu, "set-region"))
    return fields


def _calendar(opened: OpenAnalysis, model: Model) -> list[html.Section]:
    chosen, frequency = {*model.calendar}, opened.series.frequency
    if not (chosen or model.holidays) and frequency not in CALENDARS:
        return []
    offered = chosen | CALENDARS.get(frequency, set()) - (set() if model.holidays else {FEASTS})

    def toggled(effect: str) -> Changes:
        # The six contrasts contain the one.
        wanted = (chosen - (TRADING_DAYS - {effect}) if effect in TRADING_DAYS else chosen) ^ {
            effect
        }
        none = ["none"] * (opened.address.options.auto or bool(model.holidays))
        return {"calendar": [each for each in CALENDAR_WORDS if each in wanted] or none}

    switches = [
        switch(effect, words[0].upper() + words[1:], effect in chosen, toggled(effect))
        for effect, words in CALENDAR_WORDS.items()
        if effect in offered
    ]
    return [section("Calendar effects", *_country(model.holidays), *switches)]


def _columns(opened: OpenAnalysis) -> list[html.Section]:
    if len(opened.reading.series) == 1:
        return []
    variables = [series.name for series in opened.analysis.series]
    regressors = [series.name for series in opened.analysis.regressors]
    used = {*variables, *regressors}
    free = [series.name for series in opened.reading.series if series.name not in used]
    fields = [
        controls.chips("regressor", {name: f"Regressor: {name}" for name in regressors}),
        controls.picker("add-regressor", "Add a regressor…", free, "regressor", regressors),
        controls.chips("column", {name: f"With: {name}" for name in variables[1:]}, variables[:1]),
        controls.picker("add-variable", "Search together with…", free, "column", variables),
        note("Series searched together share one subset, and have correlated disturbances."),
    ]
    return [section("Other columns", *fields)]


def _interventions(opened: OpenAnalysis) -> html.Section:
    series = opened.series
    labels = {
        as_text(event): f"{event.type} {series.span_label(event.unit, event.units[-1])}"
        for event in opened.address.options.interventions
        if event.units[-1] <= len(series.values)
    }
    types = {str(kind): kind.words for kind in EventType if kind is not EventType.IO}
    middle = len(series.values) // 2
    example = f"Date or unit, such as {series.label(middle + 1) if series.dates else middle}"
    when = dcc.Input("", id="intervention-when", placeholder=example, autoComplete="off")
    label = html.Label("Dates or units", htmlFor="intervention-when", className="visually-hidden")
    add = controls.button("Add", do="add-intervention", id="add-intervention")
    return section(
        "Interventions",
        controls.chips("intervention", labels),
        controls.select("intervention-type", "LS", types, aria_label="Type of intervention"),
        html.Div([label, when, add], className="inline"),
    )


def _findings(options: Options) -> html.Section:
    rates = {str(rate): f"{100 * rate:g}%" for rate in sorted({*FALSE_ALARMS, options.false_alarm})}
    return html.Section(
        [
            select_row("false-alarm", "False alarms", str(options.false_alarm), rates),
            note("The share of clean series that get any finding."),
            *_plain_controls(options, DETECTION),
        ]
    )


def _search(options: Options) -> html.Details:
    samplings: dict[str, tuple[str, Changes]] = {
        "blocks": ("In order", {"sampling": None}),
        "random": ("At random", {"sampling": "random"}),
    }
    fields = [
        segments("sampling", "First blocks", options.sampling, samplings),
        *_plain_controls(options, SEARCH),
    ]
    in_use = len(options.chosen(SEARCH))
    title = f"Search options ({in_use} set)" if in_use else "Search options"
    summary = html.Summary(title, id="search-options", disable_n_clicks=True)
    return html.Details([summary, html.Div(fields, className="stack")])
