"""`fsdash report`."""

from pathlib import Path
from typing import Annotated

import fsengine
from fsdash.analysis import news
from fsdash.analysis.comparison import compare
from fsdash.cli.flags import Choices, File, flag
from fsdash.cli.read import open_analysis
from fsdash.cli.terminal import compile_if_needed, progress_bar, tell
from fsdash.reading import ReadOptions
from fsdash.storage.writing import check_not_input, whole_files


def report(
    file: File,
    *,
    out: Annotated[Path, flag(None, "FILE", "The HTML file to write.")],
    simulations: Annotated[
        int, flag(None, "N", "Draw envelopes from N simulations. Each takes as long as the search.")
    ] = 0,
    with_comparison: Annotated[
        bool, flag(None, "", "Add Chen–Liu, X-13 and leave-k-out.", "--compare")
    ] = False,
    choices: Choices,
    how: ReadOptions,
) -> None:
    from fsdash.output.report import build_report

    check_not_input(out, file)
    analysis = open_analysis(file, how, choices)
    with whole_files([out]) as (html,), progress_bar("Searching") as progress:
        compile_if_needed()
        search = analysis.search(progress)
        detection = analysis.detect(search=search, progress=progress)
        comparison = compare(analysis, search, progress) if with_comparison else None
        envelopes = None
        if simulations:
            for envelopes in fsengine.envelopes(search, simulations, analysis.options.seed):
                progress(envelopes.simulations / simulations, "Simulating")
        page = build_report(
            analysis,
            search,
            detection,
            origin=file.name,
            envelopes=envelopes,
            comparison=comparison,
        )
        html.write(page.encode(errors="replace"))
    for note in news.told(analysis, detection):
        tell(note)
    tell(f"Wrote {out}")
