"""The guided reading of the masked-patch example. A test checks its claims against the search."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from dash import html

from fsdash.examples import DEFAULT_EXAMPLE, MASKED_PATCH_UNITS
from fsdash.web.page.controls import attributes, button, icon_button
from fsdash.web.page.header import example_address

ADDRESS = example_address(DEFAULT_EXAMPLE)


@dataclass(frozen=True)
class Stop:
    title: str
    text: str
    view: str  # the id of what is marked
    corner: str  # where the card stands, clear of that view
    step: int
    units: Sequence[int] = ()


def stops() -> list[Stop]:
    series = DEFAULT_EXAMPLE.series()
    patch, last = list(MASKED_PATCH_UNITS), len(series.values)
    before = last - len(patch)
    when = series.span_label(patch[0], patch[-1])
    return [
        Stop(
            "Ten months are wrong",
            f"In these simulated sales, {when} were raised. This is the usual fit, to all the "
            "data. Its prediction climbs onto the patch within a few months, and follows it.",
            "series-card",
            "right",
            last,
            patch,
        ),
        Stop(
            "The last step hides them",
            "Each line is one month's residual as the search goes on. The right-hand edge is the "
            "usual fit. There, most of the patch lies inside the bands and looks sound: the "
            "outliers mask one another.",
            "trajectories-card",
            "right",
            last,
            patch,
        ),
        Stop(
            "Ten steps earlier, they stand out",
            f"At step {before} the model is fitted to all but the {len(patch)} months that agree "
            "with it least. Those are exactly the patch, and their residuals are far outside the "
            "bands. They collapse only once the first of them is let in.",
            "trajectories-card",
            "right",
            before,
            patch,
        ),
        Stop(
            "They enter last, together",
            "In the entry plot a bar runs while a month is outside the subset. Neighbours that "
            "stay out together until the end are the mark of a patch.",
            "entry-card",
            "left",
            before,
            patch,
        ),
        Stop(
            "A peak gives the alarm",
            "When only outliers are left, even the nearest unit outside the subset is far from "
            "the model. The lower curve climbs past its earlier values, and falls back as "
            "masking sets in.",
            "extremes-card",
            "left",
            before,
            patch,
        ),
        Stop(
            "What they do to the fit",
            "As the patch enters, the variance of the level jumps. The model learns to chase "
            "every move, and its forecasts get worse.",
            "hyperparameters-card",
            "left",
            before,
            patch,
        ),
        Stop(
            "Now it is your turn",
            "The finding says all this in a sentence. Choose “Treat as intervention” to see the "
            "plots go quiet, or drop a file of your own anywhere on the page.",
            "finding",
            "right",
            before,
            patch,
        ),
    ]


def script() -> dict[str, Any]:
    """What tour.js plays."""
    return {"address": str(ADDRESS), "stops": [asdict(stop) for stop in stops()]}


def layout() -> html.Section:
    close = icon_button("close", "End the guided reading", do="end-tour")
    heading = html.Div([html.H2(id="tour-title"), close], className="titled")
    actions = [
        html.Span(id="tour-count", className="note"),
        button("Back", do="tour-turn", value="-1", id="tour-back"),
        button(None, do="tour-turn", value="1", style="button primary", id="tour-next"),
    ]
    return html.Section(
        [heading, html.P(id="tour-text"), html.Div(actions, className="dialog-actions")],
        id="tour",
        hidden=True,
        **attributes(aria_label="Guided reading", aria_live="polite"),
    )
