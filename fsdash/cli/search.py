"""`fsdash search`."""

from collections.abc import Sequence
from typing import Any

from fsdash.cli.flags import Choices, File, Json
from fsdash.cli.read import open_analysis
from fsdash.cli.terminal import compile_if_needed, print_json, print_table, progress_bar, say, tell
from fsdash.data.series import Series
from fsdash.reading import ReadOptions
from fsengine import SearchResult

VARIANCES = ("irregular", "level", "slope", "seasonal", "cycle")
STEPS_SHOWN = 20
UNITS_SHOWN = 3


def search(file: File, *, as_json: Json = False, choices: Choices, how: ReadOptions) -> None:
    analysis = open_analysis(file, how, choices)
    compile_if_needed()
    with progress_bar("Searching") as progress:
        result = analysis.search(progress)
    for note in result.notes:
        tell(note)
    if as_json:
        print_json({"model": str(result.model), "steps": _steps(result)})
    else:
        say(f"{analysis.name}: {analysis.series[0].summary()}\nModel: {result.model}\n")
        _print_last_steps(result, analysis.series[0])


def _steps(result: SearchResult) -> list[dict[str, Any]]:
    hyperparameters = result.hyperparameters_frame().to_dict("records")
    return [
        vars(step)
        | {"variances": dict.fromkeys(VARIANCES) | step.variances, "hyperparameters": estimates}
        for step, estimates in zip(result.steps, hyperparameters, strict=True)
    ]


def _print_last_steps(result: SearchResult, series: Series) -> None:
    shown = result.steps[-STEPS_SHOWN:]
    rows = [
        (
            *(s.m, _units(s.entered, series), _units(s.left, series)),
            *(None if x is None else f"{x:,.2f}" for x in (s.max_in, s.min_out, s.loglike)),
        )
        for s in shown
    ]
    print_table(["m", "Entered", "Left", "Max in", "Min out", "Log-likelihood"], rows)
    say(f"\nThese are the last {len(shown)} of {len(result.m):,} steps. --json gives them all.\n")
    print_table(["At the last step", "Estimate"], result.hyperparameters_frame().iloc[-1].items())


def _units(units: Sequence[int], series: Series) -> str:
    named = [f"{u} ({series.label(u)})" if series.dates else str(u) for u in units[:UNITS_SHOWN]]
    more = f" and {len(units) - UNITS_SHOWN} more" if len(units) > UNITS_SHOWN else ""
    return ", ".join(named) + more
