"""The server: its settings, its routes, stored uploads, and what the query of a link means."""

import io
import json
import runpy
import time
from urllib.parse import parse_qs

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fsengine
from fsdash.examples import EXAMPLES
from tests.release.support import (
    CLEANED_COLUMNS,
    DATES,
    EFFECTS,
    FINDING_COLUMNS,
    HERE,
    TABLE,
    TOKEN,
    UPLOAD_READING,
    among,
    effects_of,
    numbers,
    rows_of,
    store_upload,
    total,
)

PATIENCE = 600  # seconds: the first search may have to compile
STORED = f"v=1&data={TOKEN}&{UPLOAD_READING}&column=Co%C3%BBt"
COST = TABLE["priced"].mask(TABLE.index == DATES[19]).to_numpy()
GRAPHS = """series entry trajectories extremes hyperparameters cleaned residuals components
    auxiliary diagnostics p-values methods profiles leave-out"""


def start(**settings):
    """A client of `app:server`."""
    with pytest.MonkeyPatch.context() as patch:
        for name, value in settings.items():
            patch.setenv(name, value)
        return runpy.run_path(str(HERE.parents[1] / "app.py"))["server"].test_client()


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    return start(**store_upload(tmp_path_factory.mktemp("release")))


def download(client, address, name):
    asked, deadline = {"address": address, "owner": "a program"}, time.monotonic() + PATIENCE
    while (reply := client.post(f"/downloads/{name}", json=asked)).status_code == 202:
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return reply


def table(client, address, name, columns):
    reply = download(client, address, f"{name}.csv")
    assert reply.status_code == 200, reply.text
    return rows_of(reply.data.decode("utf-8-sig"), columns)


def upload(client, content, name):
    return client.post("/uploads", data=content, query_string={"name": name}).json["address"]


def assert_searches(client, address, y, period, **options):
    """The link's search is the one that these arguments give, at every step."""
    wanted = fsengine.forward_search(y, period, **options).hyperparameters_frame().reset_index()
    rows = table(client, address, "hyperparameters", list(wanted))
    for name, values in wanted.items():
        assert numbers(rows, name) == approx(values.to_numpy(), nan_ok=True), name


def test_a_stored_upload_opens_whole(client):
    address = f"{STORED}&regressor=Prix"
    cleaned = table(client, address, "cleaned", CLEANED_COLUMNS)
    assert [(row["series"], row["date"]) for row in cleaned] == [("Coût", day) for day in DATES]
    assert numbers(cleaned, "value") == approx(COST, nan_ok=True)
    assert numbers(cleaned, "cleaned") == approx(COST - total(EFFECTS), abs=6, nan_ok=True)
    findings = table(client, address, "findings", FINDING_COLUMNS)
    assert among(effects_of(findings), EFFECTS) == approx(EFFECTS, abs=4)


def test_a_link_without_a_model_means_the_papers(client):
    y = EXAMPLES["airline-passengers"].series().values
    address = "v=1&data=airline-passengers&utm_source=mail"
    assert_searches(client, address, y, 12, log=False, trend="linear", seasonal="trig")


def test_a_link_spells_out_a_structural_model_and_its_search(client):
    address = (
        f"{STORED}&log=1&trend=level&seasonal=trig&harmonics=1&cycle=1&regressor=Prix"
        "&calendar=working-days&calendar=easter&intervention=AO:30&intervention=TLS:75..82"
        "&block-size=8&sampling=random&seed=3&exact=1&false-alarm=0.01"
    )
    calendar = fsengine.calendar_regressors(pd.to_datetime(DATES), 12, ["working-days", "easter"])
    model = {"log": True, "trend": "level", "harmonics": 1, "cycle": True}
    model["regressors"] = {"Prix": TABLE["price"].to_numpy(), **calendar}
    model["interventions"] = [fsengine.Event("AO", 30), fsengine.Event("TLS", 75, 82)]
    assert_searches(client, address, COST, 12, **model, block_size=8, sampling="random", seed=3)


def test_a_link_spells_out_an_arima_model_on_a_sheet(client):
    book = io.BytesIO()
    with pd.ExcelWriter(book, engine="xlsxwriter") as writer:
        TABLE[["sales"]].to_excel(writer, sheet_name="First")
        TABLE[["calm", "price"]].T.to_excel(writer, sheet_name="Second")
    [token] = parse_qs(upload(client, book.getvalue(), "book.xlsx"))["data"]
    address = f"v=1&data={token}&sheet=Second&layout=across&column=calm"
    arima = f"{address}&period=6&order=0,1,1&seasonal-order=1,0,0"
    assert_searches(client, arima, TABLE["calm"], 6, order=(0, 1, 1), seasonal_order=(1, 0, 0))
    both = f"{address}&column=price&trend=level&seasonal=none"
    assert_searches(client, both, TABLE[["calm", "price"]], 12, trend="level", seasonal="none")


def test_no_key_of_a_link_is_ignored(client):
    """An unknown key would be, and some keys above only say what would be guessed anyway."""
    assert download(client, f"{STORED}&unknown=nonsense", "steps.csv").status_code == 200
    for key in ["v", "exact", "false-alarm", "seasonal", *parse_qs(UPLOAD_READING)]:
        address = STORED.replace(f"{key}=", "was=") + f"&{key}=nonsense"
        assert download(client, address, "steps.csv").status_code == 400, key


def test_an_upload_is_posted_downloaded_from_and_deleted(client):
    address = upload(client, TABLE["sales"].to_csv().encode(), "sales.csv")
    steps = table(
        client, address, "steps", ["m", "entered", "left", "loglike", "max_in", "min_out"]
    )
    assert steps[-1]["m"] == "120"
    assert len(steps[0]["entered"].split()) == int(steps[0]["m"])
    columns = ["unit", "date", *(f"m={step['m']}" for step in steps)]
    residuals = table(client, address, "residuals", columns)
    assert (residuals[29]["unit"], residuals[29]["date"]) == ("30", DATES[29])
    assert np.isfinite(float(residuals[29]["m=120"]))
    book = pd.ExcelFile(io.BytesIO(download(client, address, "tables.xlsx").data), "calamine")
    assert book.sheet_names[:5] == ["findings", "cleaned", "steps", "residuals", "hyperparameters"]
    assert "<html" in download(client, address, "report.html").text
    assert client.delete(f"/uploads/{parse_qs(address)['data'][0]}").status_code == 204
    gone = download(client, address, "steps.csv")
    assert (gone.status_code, type(gone.json["error"])) == (410, str)


def test_the_graphs_keep_their_ids(client):
    ids = set()

    def note(node):
        if node.get("type") == "Graph":
            ids.add(str(node["props"].get("id")))
        return node

    json.loads(client.get("/_dash-layout").text, object_hook=note)
    assert ids >= set(GRAPHS.split())


def test_settings_act(tmp_path):
    settings = store_upload(tmp_path)
    client = start(**settings, FSDASH_URL_PREFIX="/fs/", FSDASH_ALLOWED_HOSTS="a.test,b.test")
    for path in ("/healthz", "/fs/healthz"):
        reply = client.get(path)
        assert (reply.status_code, reply.json["status"]) == (200, "ok")
    statuses = [client.get("/fs/", headers={"Host": f"{h}.test"}).status_code for h in "abc"]
    assert statuses == [200, 200, 400]
    client = start(**settings | {"FSDASH_UPLOAD_HOURS": "1", "FSDASH_UPLOADS_MB": "1"})
    posted = [client.post("/uploads", data=b"1\n" * n).status_code for n in (400_000, 600_000)]
    assert posted == [200, 400]
    assert download(client, STORED, "steps.csv").status_code == 410


@pytest.mark.parametrize("name", ["CACHE_MB", "JOB_SECONDS", "QUEUE_LENGTH", "REDIS_URL"])
def test_the_other_settings_are_read(name):
    with pytest.raises(fsengine.InputError, match=f"FSDASH_{name}"):
        start(**{f"FSDASH_{name}": "non sense"})
