"""The Help dialog."""

from dash import html

import fsengine
from fsdash.web.page.controls import button, dialog, note, section
from fsengine.events import SHAPES

IDEA = (
    "A fit to all the data bends towards a run of outliers, and so hides them. The forward search "
    "starts from a small stretch that fits well, and adds the units closest to the model, step by "
    "step. Those that disagree with it enter last, and you see what they do to the fit."
)
WORDS = {
    "Unit": "One observation, counted from 1.",
    "Step m": "The moment when m units are in the subset that the model is fitted to.",
    "Residual": "A unit's one-step prediction error, in standard deviations. 99% lie within ±2.58.",
    "Envelope": "Where a curve runs on clean series: the 1%, 50% and 99% of simulations.",
    "Episode": "One thing that happened. Its findings are the terms by which it is removed.",
    "Intervention": "An event that the model is told about, so that it is no longer a surprise.",
}
EVENTS = {str(kind): f"{kind.words}: {SHAPES[kind].meaning}." for kind in fsengine.EventType}
GESTURES = {
    "Click or drag": "Select units or steps in any plot. Shift adds to the selection.",
    "← →": "Move the step.",
    "Esc": "Clear the selection, or close what is open.",
    "J, K": "Go to the next or the previous episode.",
    "A, R": "Accept or reject it.",
    "E, C": "Change its type or dates, or comment on it.",
    "N, P": "Open the next or the previous series. S shows their list.",
    "M": "Mark the series as reviewed, and open the next.",
    "Ctrl+Z, U": "Undo a selection, or a decision.",
    "Ctrl+V": "Analyse cells copied from a spreadsheet.",
    "Back": "Return to the previous series or model.",
}


def help_dialog() -> html.Dialog:
    tour = button("Take the guided reading", do="tour", style="button primary", id="start-tour")
    version = note(
        f"fsdash {fsengine.__version__}. The method is from M. Riani (2004), “Extensions of the "
        "forward search to time series”, Studies in Nonlinear Dynamics & Econometrics 8(2)."
    )
    topics = {"Words": WORDS, "Kinds of finding": EVENTS, "Mouse and keys": GESTURES}
    return dialog(
        "help",
        "How fsdash works",
        html.P(IDEA),
        html.Div([section(title, _terms(terms)) for title, terms in topics.items()], "help-topics"),
        html.Div([version, tour], className="dialog-actions"),
    )


def _terms(terms: dict[str, str]) -> html.Dl:
    return html.Dl(
        [part for term, text in terms.items() for part in (html.Dt(term), html.Dd(text))]
    )
