import json
import random
from dataclasses import fields, replace

import numpy as np
import pytest

import fsengine
from fsdash.analysis.analysis import Analysis
from fsdash.analysis.interventions import parse_intervention
from fsdash.analysis.options import Options
from fsdash.data.frequency import Frequency
from fsdash.data.series import Series
from fsdash.jobs import Job, Task
from fsdash.reading import read_bytes
from fsdash.settings import Settings
from fsengine import Event, InputError
from tests.product.support import analysis_of, as_csv, quarterly_table

EVERYTHING = {
    "columns": ["a", "b"],
    "period": 365.25,
    "auto": True,
    "log": True,
    "trend": "smooth",
    "seasonal": "trig",
    "harmonics": 3,
    "cycle": True,
    "order": [0, 1, 1],
    "seasonal_order": [0, 1, 1],
    "regressors": ["x"],
    "seasons": ["168", "365.25:8"],
    "holidays": "DE-BY",
    "calendar": ["easter"],
    "interventions": [{"type": "LS", "unit": 5}, {"type": "TLS", "unit": 7, "end": 9}],
    "block_size": 14,
    "sampling": "random",
    "seed": 3,
    "exact": True,
    "false_alarm": 0.01,
}
READING = read_bytes(as_csv(quarterly_table("a", "b")), "t.csv")


def test_every_option_survives_json():
    assert set(EVERYTHING) == {field.name for field in fields(Options)}
    assert json.loads(json.dumps(Options.from_json(EVERYTHING).to_json())) == EVERYTHING


def test_what_is_not_set_stays_unset():
    assert Options.from_json({"trend": None, "seed": None, "columns": []}).to_json() == {}


@pytest.mark.parametrize(
    "given",
    [
        [],
        {"colour": 1},
        {"log": "false"},
        {"period": float("nan")},
        {"period": 10**400},
        {"period": True},
        {"columns": "ab"},
        {"trend": ["level"]},
        {"order": [1, 1]},
        {"order": [1, 1, 0.5]},
        {"seed": -1},
        {"false_alarm": 1},
        {"calendar": ["christmas"]},
        {"interventions": [{"type": "TLS", "unit": 3}]},
        {"interventions": [{"type": "AO", "unit": "3"}]},
        {"interventions": [{"type": "AO", "unit": 3}] * 1000},
    ],
)
def test_bad_options_are_refused_briefly(given):
    with pytest.raises(InputError) as refusal:
        Options.from_json(given)
    assert len(str(refusal.value)) < 200


def test_any_json_is_accepted_or_refused():
    rng = random.Random(0)
    atoms = [None, True, 0, -1, 2, 1e308, float("inf"), "", "AO", "level", "\ud800"]

    def value(depth=2):
        kind = rng.randrange(3 if depth else 1)
        if kind == 1:
            return [value(depth - 1) for _ in range(rng.randrange(4))]
        if kind == 2:
            return {name: value(depth - 1) for name in rng.sample(["type", "unit", "end"], 2)}
        return rng.choice(atoms)

    for _ in range(3000):
        try:
            options = Options.from_json({rng.choice(list(EVERYTHING)): value()})
        except InputError:
            continue
        assert hash(Options.from_json(options.to_json())) == hash(options)


def test_every_model_option_changes_the_key():
    names = set(EVERYTHING) - {"columns", "regressors", "false_alarm"}
    keys = {analysis_of(**{name: EVERYTHING[name]}).key for name in names}
    assert len(keys | {analysis_of().key}) == len(names) + 1


def test_the_key_follows_values_and_engine_but_not_names(monkeypatch):
    first = analysis_of()
    (series,) = first.series
    assert Analysis((replace(series, name="other"),), options=Options(period=1.0)).key == first.key
    assert Analysis((replace(series, values=np.nextafter(series.values, 9)),)).key != first.key
    assert Analysis((series,), (series,)).key != first.key
    monkeypatch.setattr(fsengine, "fingerprint", lambda: "another engine")
    assert analysis_of().key != first.key


def test_the_false_alarm_rate_repeats_the_findings_but_not_the_search():
    usual, strict = analysis_of(), analysis_of(false_alarm=0.01)
    assert Job(Task.SEARCH, usual).key == Job(Task.SEARCH, strict).key
    assert Job(Task.FINDINGS, usual).key != Job(Task.FINDINGS, strict).key


def annual(name, first, values):
    dates = tuple(f"{first + i}-01-01" for i in range(len(values)))
    return Series(name, np.array(values, dtype=float), dates, 1, Frequency.ANNUAL)


def test_columns_are_lined_up_by_date():
    variables = [annual("a", 2001, [1, 2]), annual("b", 2000, [3, 4])]
    analysis = Analysis.aligned(variables, [annual("x", 1999, [5, 6, 7, 8, 9])], Options())
    np.testing.assert_equal(analysis.values, [[np.nan, 3], [1, 4], [2, np.nan]])
    assert analysis.regressors[0].values.tolist() == [6, 7, 8]


def test_columns_that_cannot_go_together_are_refused():
    with pytest.raises(InputError, match="does not line up"):
        Analysis.aligned([annual("a", 2001, [1, 2]), annual("b", 2010, [3])], [], Options())
    with pytest.raises(InputError, match="does not line up"):
        Analysis.aligned([annual("y", 2001, [1, 2])], [READING.default], Options())
    with pytest.raises(InputError, match="chosen twice"):
        Analysis.of(READING, Options(regressors=("a",)))


@pytest.mark.parametrize(
    ("text", "event"),
    [
        ("AO:7", Event("AO", 7)),
        ("ls:2002-04", Event("LS", 6)),
        ("TC 2002Q2", Event("TC", 6)),
        ("TLS:7..9", Event("TLS", 7, 9)),
        ("TLS:7-9", Event("TLS", 7, 9)),
        ("TLS:2002 to 2003", Event("TLS", 5, 12)),
    ],
)
def test_interventions_by_unit_or_date(text, event):
    assert parse_intervention(text, READING.default) == event


@pytest.mark.parametrize("text", ["7", "XX:7", "AO:0", "AO:1990-01", "AO:3..5", "TLS:2002-04"])
def test_bad_interventions_are_refused(text):
    with pytest.raises(InputError):
        parse_intervention(text, READING.default)


def test_settings_come_from_the_environment():
    given = {"FSDASH_URL_PREFIX": "tools/fs", "FSDASH_ALLOWED_HOSTS": "A.test, b.test"}
    settings = Settings.from_env(given | {"FSDASH_CACHE_MB": "0.5", "FSDASH_REDIS_URL": ""})
    assert (settings.url_prefix, settings.allowed_hosts) == ("/tools/fs/", ("a.test", "b.test"))
    assert (settings.cache_mb, settings.redis_url) == (0.5, None)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("CACHE_MB", "lots"),
        ("JOB_SECONDS", "0"),
        ("URL_PREFIX", "a b"),
        ("REDIS_URL", "127.0.0.1"),
        ("REDIS_URL", "redis://:secret@127.0.0.1:port"),
    ],
)
def test_a_bad_setting_is_named(name, text):
    with pytest.raises(InputError, match=f"FSDASH_{name} must be") as refusal:
        Settings.from_env({f"FSDASH_{name}": text})
    assert "secret" not in str(refusal.value)
