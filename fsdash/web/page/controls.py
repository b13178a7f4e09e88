"""The page's controls. Each says in data attributes what it does, and controls.js does it.

Most change the address: `Changes` map its keys to new values, or to None to remove them. A
panel is then drawn afresh from the new address, so no control holds a state of its own.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, dcc, html

Changes = Mapping[str, str | Sequence[str] | None]


def register(app: Dash) -> None:
    pickers = Input({"picker": ALL}, "value")
    app.clientside_callback(ClientsideFunction("page", "pick"), pickers, prevent_initial_call=True)


def attributes(**given: Any) -> dict[str, Any]:
    """Properties with their HTML names: data_set=... becomes data-set. None is left out."""
    return {
        name.replace("_", "-"): json.dumps(value) if isinstance(value, Mapping | list) else value
        for name, value in given.items()
        if value is not None
    }


def icon(name: str) -> html.Span:
    return html.Span(className=f"icon icon-{name}", **attributes(aria_hidden="true"))


def button(
    label: Any,
    *,
    do: str | None = None,
    changes: Changes | None = None,
    style: str = "button",
    **others: Any,
) -> html.Button:
    """`do` names one of the script's actions, which may read the button's `value`."""
    given = attributes(data_do=do, data_set=changes, **others)
    return html.Button(label, className=style, type="button", disable_n_clicks=True, **given)


def icon_button(name: str, label: str, **others: Any) -> html.Button:
    return button(icon(name), style="icon-button", title=label, aria_label=label, **others)


def note(text: Any) -> html.P:
    return html.P(text, className="note")


def row(label: str, control: Any, target: str | None = None) -> html.Div:
    """A control beside its label. `target` is the id of the control, if it is a single one."""
    caption = html.Label(label, htmlFor=target) if target else html.Span(label)
    return html.Div([caption, control], className="row")


def segments(
    name: str, label: str, chosen: str, choices: Mapping[str, tuple[str, Changes | None]]
) -> html.Div:
    """One choice of a few: value -> its words and its changes, or None where it cannot apply."""
    buttons = [
        button(
            words,
            changes=None if value == chosen else changes,
            style="segment",
            id=f"{name}-{value}",
            disabled=changes is None,
            aria_pressed=str(value == chosen).lower(),
        )
        for value, (words, changes) in choices.items()
    ]
    group = html.Div(buttons, className="segments", role="group", **attributes(aria_label=label))
    return row(label, group)


def switch(name: str, label: str, is_on: bool, changes: Changes | None = None) -> html.Button:
    """Without `changes` it turns the address's flag of that name on and off."""
    return button(
        label,
        changes=changes or {name: None if is_on else "1"},
        style="switch",
        id=f"set-{name}",
        role="switch",
        aria_checked=str(is_on).lower(),
    )


def select(name: str, chosen: str, choices: Mapping[str, str], **others: Any) -> html.Select:
    options = [
        html.Option(words, value=value, selected=value == chosen)
        for value, words in choices.items()
    ]
    return html.Select(options, id=name, **attributes(data_chosen=chosen, **others))


def select_row(
    key: str, label: str, chosen: str, choices: Mapping[str, str], also: Changes | None = None
) -> html.Div:
    control = select(f"set-{key}", chosen, choices, data_key=key, data_set=also)
    return row(label, control, f"set-{key}")


def text_row(
    key: str, label: str, value: object, automatic: str, also: Changes | None = None
) -> html.Div:
    """A field that applies on Enter, or on leaving it. Empty means automatic."""
    field = dcc.Input(
        "" if value is None else str(value),
        id=f"set-{key}",
        placeholder=automatic,
        autoComplete="off",
        debounce=True,
    )
    return row(label, html.Div(field, **attributes(data_key=key, data_set=also)), f"set-{key}")


def picker(
    name: str,
    prompt: str,
    choices: Sequence[str],
    key: str,
    kept: Iterable[str] = (),
    also: Changes | None = None,
) -> html.Label:
    """A searchable list, for thousands of names. The choice joins `kept` as the values of `key`."""
    dropdown = dcc.Dropdown(
        list(choices), id={"picker": name}, placeholder=prompt, clearable=False, maxHeight=260
    )
    data = attributes(data_list=key, data_kept=list(kept), data_set=also or {})
    return html.Label([html.Span(prompt, className="visually-hidden"), dropdown], id=name, **data)


def chips(key: str, labels: Mapping[str, str], kept: Sequence[str] = ()) -> html.Div:
    """The values of a repeated key, besides those `kept`. A click removes one."""
    buttons = [
        button(
            [html.Span(label), icon("close")],
            changes={key: [*kept, *(other for other in labels if other != value)]},
            style="chip",
            title=f"Remove {label}",
            aria_label=f"Remove {label}",
        )
        for value, label in labels.items()
    ]
    return html.Div(buttons, className="chips")


def section(title: str, *children: Any) -> html.Section:
    return html.Section([html.H3(title), *children])


def menu(name: str, label: Any, *children: Any, **others: Any) -> html.Div:
    opener = button(
        [label, icon("down")],
        do="menu",
        style="bar-button",
        id=f"{name}-button",
        aria_controls=f"{name}-menu",
        aria_expanded="false",
        **others,
    )
    items = html.Div(list(children), id=f"{name}-menu", className="menu")
    return html.Div([opener, items], className=f"menu-holder {name}-holder")


def menu_item(label: str, detail: str = "", **others: Any) -> html.Button:
    words = [html.Span(label), html.Small(detail)] if detail else label
    return button(words, style="menu-item", **others)


def _titled(name: str, title: str, close: str) -> html.Div:
    closer = icon_button("close", "Close", do=close)
    return html.Div([html.H2(title, id=f"{name}-title"), closer], className="titled")


def panel(name: str, title: str) -> html.Aside:
    """A side panel, whose body the channel of the same name fills."""
    return html.Aside(
        [_titled(name, title, "close-panel"), html.Div(id=f"{name}-body", className="panel-body")],
        id=f"{name}-panel",
        className="panel",
        tabIndex=-1,
        **attributes(aria_labelledby=f"{name}-title"),
    )


def dialog(name: str, title: str, *children: Any) -> html.Dialog:
    return html.Dialog(
        html.Div([_titled(name, title, "close-dialog"), *children]),
        id=f"{name}-dialog",
        className="dialog",
        **attributes(aria_labelledby=f"{name}-title"),
    )
