"""Small series, and ways to wait for jobs and to run commands."""

import json
import time
from contextlib import suppress

import numpy as np
import pandas as pd
from typer.testing import CliRunner

from fsdash.analysis.analysis import Analysis
from fsdash.analysis.options import Options
from fsdash.cli.app import app
from fsdash.data.series import Series
from fsdash.jobs.status import NotReady

SPIKE = 30  # the unit of the outlier in each column of `quarterly_table`


def quarterly_table(*names, length=48):
    """Random walks with noise. The first has a spike of 10, the second of 20, and so on."""
    rng = np.random.default_rng(1)
    dates = pd.date_range("2001-01-01", periods=length, freq="QS", name="date")
    table = pd.DataFrame(index=dates)
    for position, name in enumerate(names):
        values = 100 + 0.3 * rng.normal(size=length).cumsum() + rng.normal(size=length)
        values[SPIKE - 1] += 10 * (position + 1)
        table[name] = values.round(3)
    return table


def as_csv(table):
    return table.to_csv().encode()


def analysis_of(seed=0, length=40, **options):
    values = np.random.default_rng(seed).normal(size=length).cumsum()
    return Analysis((Series("y", values),), options=Options(**options))


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.005)
    return value


def ending(jobs, job, owner="tab"):
    """Poll as a page does, until the job is no longer active."""
    return until(lambda: not (status := jobs.poll(job, owner)).active and status)


def result_of(jobs, job):
    status = ending(jobs, job)
    assert status.state == "done", status.message
    return jobs.result(job)


def when_ready(ask, *arguments):
    def answer():
        with suppress(NotReady):
            return ask(*arguments)

    return until(answer)


def read(services, source, how=None):
    return when_ready(services.read, source, how)


def analysis_from(services, source, options, how=None):
    return Analysis.of(read(services, source, how), options, source)


def finished_screening(services, token, **options):
    return until(
        lambda: (s := when_ready(services.screening, token, Options(**options))).finished and s
    )


def fsdash(*arguments):
    return CliRunner().invoke(app, [str(word) for word in arguments], catch_exceptions=False)


def fsdash_json(*arguments):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    result = fsdash(*arguments, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout, parse_constant=refuse)
