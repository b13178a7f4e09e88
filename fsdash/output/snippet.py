"""Python code that repeats an analysis. Users' text enters it only through repr()."""

from collections.abc import Mapping

from fsdash.analysis.analysis import Analysis
from fsdash.analysis.options import DETECTION, MODEL, SEARCH, Options, Role
from fsdash.reading import ReadOptions
from fsdash.storage.sources import Source
from fsengine import Decision, Event

_TEMPLATE = """\
import pandas as pd

import fsengine
{imports}

reading = {reading}


def column(name):
    series = reading.get(name)
    return pd.Series(series.values, {index}name=name)


y = {observed}
options = dict(
{options}
)
search = fsengine.forward_search(y, **options{search})
detection = fsengine.detect(y, **options, search=search{detect})
print(search, detection, sep="\\n\\n")
"""


def snippet(analysis: Analysis, source: Source, read_options: ReadOptions | None = None) -> str:
    imports, reading = _reading(source, (read_options or ReadOptions()).to_dict())
    columns = [f"column({each.name!r})" for each in analysis.series]
    joined = f"pd.concat([{', '.join(columns)}], axis=1, sort=True)"
    return _TEMPLATE.format(
        imports="\n".join(imports),
        reading=reading,
        index="pd.to_datetime(series.dates), " if analysis.dates else "",
        observed=columns[0] if len(columns) == 1 else joined,
        options="\n".join(f"    {name}={code}," for name, code in _options(analysis).items()),
        search=_keywords(analysis.options, SEARCH),
        detect=_keywords(analysis.options, DETECTION)
        + ", auto=False" * (not analysis.options.auto)
        + _decisions(analysis.decisions),
    )


def _reading(source: Source, chosen: Mapping[str, object]) -> tuple[list[str], str]:
    if source.example:
        imports, function = ["from fsdash.examples import EXAMPLES"], "read_bytes"
        arguments = [f"EXAMPLES[{source.key!r}].data()", repr(source.name)]
    else:
        imports, function, arguments = [], "read_path", [repr(source.name)]
    if chosen:
        arguments.append(f"ReadOptions({', '.join(f'{k}={v!r}' for k, v in chosen.items())})")
    imports.append(f"from fsdash.reading import {'ReadOptions, ' if chosen else ''}{function}")
    return imports, f"{function}({', '.join(arguments)})"


def _options(analysis: Analysis) -> dict[str, str]:
    options = analysis.options
    code = {"period": repr(analysis.period)} | {
        name: repr(value) for name, value in options.chosen(MODEL).items()
    }
    regressors = [
        f"{each.name!r}: column({each.name!r}).reindex(y.index)" for each in analysis.regressors
    ]
    if regressors:
        code["regressors"] = _listed("{", regressors, "}")
    if options.interventions:
        code["interventions"] = _listed("[", [_event(each) for each in options.interventions], "]")
    return code


def _keywords(options: Options, role: Role) -> str:
    return "".join(f", {name}={value!r}" for name, value in options.chosen(role).items())


def _decisions(decisions: tuple[Decision, ...]) -> str:
    def code(decision: Decision) -> str:
        given = vars(decision) | {"type": decision.type and str(decision.type)}
        return f"fsengine.Decision({', '.join(f'{k}={v!r}' for k, v in given.items() if v)})"

    return f", decisions={_listed('[', [*map(code, decisions)], ']')}" if decisions else ""


def _event(event: Event) -> str:
    end = "" if event.end is None else f", {event.end}"
    return f"fsengine.Event({str(event.type)!r}, {event.unit}{end})"


def _listed(opening: str, items: list[str], closing: str) -> str:
    return "\n".join([opening, *(f"        {item}," for item in items), f"    {closing}"])
