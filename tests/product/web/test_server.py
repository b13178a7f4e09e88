import gzip
import mimetypes
import re

import pytest
from dash import Dash, Input, Output, html
from flask import request

from fsdash.reading import MAX_FILE_BYTES
from fsdash.web.server import build, guard

CALLBACK = {
    "output": "out.children",
    "outputs": {"id": "out", "property": "children"},
    "inputs": [{"id": "out", "property": "title", "value": None}],
    "changedPropIds": [],
}


@pytest.fixture
def client_with(make_services):
    """A guarded app with routes that succeed, refuse and break."""

    def make(**settings):
        services, app = make_services(**settings), Dash("guarded")
        app.layout = html.Div(id="out")
        app.callback(Output("out", "children"), Input("out", "title"))(lambda _: {}["inner detail"])
        routes = app.server
        routes.add_url_rule("/put", "put", lambda: str(len(request.data)), methods=["POST"])
        routes.add_url_rule("/get/<key>", "get", lambda key: services.sources.get(key).name)
        guard(app, services)
        return routes.test_client()

    return make


@pytest.mark.parametrize(
    ("settings", "host", "code"),
    [
        ({}, "localhost:8050", 200),
        ({}, "127.0.0.1", 200),
        ({}, "[::1]:8050", 200),
        ({}, "other.test", 400),
        ({}, "localhost.other.test", 400),
        ({}, "[", 400),
        ({"allowed_hosts": ("stats.test",)}, "STATS.test:443", 200),
        ({"host": "0.0.0.0"}, "other.test", 200),
        ({"host": "0.0.0.0", "allowed_hosts": ("stats.test",)}, "other.test", 400),
    ],
)
def test_host_names_are_checked(client_with, settings, host, code):
    response = client_with(**settings).get("/healthz", environ_overrides={"HTTP_HOST": host})
    assert response.status_code == code


@pytest.mark.parametrize(
    ("headers", "code"),
    [
        ({}, 200),
        ({"Sec-Fetch-Site": "same-origin"}, 200),
        ({"Origin": "http://localhost"}, 200),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Origin": "http://other.test"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_other_sites_cannot_post(client_with, headers, code):
    assert client_with().post("/put", headers=headers).status_code == code


def test_no_traceback_reaches_the_browser(client_with, caplog):
    response = client_with().post("/_dash-update-component", json=CALLBACK)
    assert response.status_code == 500
    assert "inner detail" in caplog.text
    assert "inner detail" not in response.text
    assert "Traceback" not in response.text


def test_refusals_have_a_code_and_a_message(client_with):
    client = client_with()
    assert client.get("/get/nothing").status_code == 400
    gone = client.get("/get/" + "0" * 32)
    assert gone.status_code == 410
    assert "expired" in gone.json["error"]


def test_requests_are_bounded(client_with):
    client = client_with()
    upload = client.post("/put", environ_overrides={"CONTENT_LENGTH": str(MAX_FILE_BYTES + 1)})
    assert upload.status_code == 413
    assert "larger than the limit" in upload.json["error"]
    callback = client.post("/_dash-update-component", json=CALLBACK | {"more": "x" * 13_000_000})
    assert "too large" in callback.json["error"]


def test_the_page_under_a_prefix_has_a_policy_and_is_compressed(make_services):
    client = build(make_services(url_prefix="/tools/fs/")).server.test_client()
    page = client.get("/tools/fs/")
    assert 'src="/tools/fs/assets/' in page.text
    assert 'src="/assets/' not in page.text
    policy = dict(
        rule.split(" ", 1) for rule in page.headers["Content-Security-Policy"].split("; ")
    )
    assert policy["default-src"] == "'self'"
    assert "unsafe" not in policy["script-src"]
    assert client.get("/tools/fs/healthz").json == client.get("/healthz").json == {"status": "ok"}
    packed = client.get("/tools/fs/_dash-dependencies", headers={"Accept-Encoding": "gzip"})
    assert gzip.decompress(packed.data) == client.get("/tools/fs/_dash-dependencies").data


def test_scripts_and_styles_keep_their_types_whatever_the_registry_says(services, monkeypatch):
    mimetypes.init()
    for suffix in (".js", ".css", ".svg"):
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    assert mimetypes.guess_type("core.js")[0] == "text/plain"
    client = build(services).server.test_client()
    links = re.findall(r'(?:src|href)="(/[^"]+\.(js|css|svg)\b[^"]*)"', client.get("/").text)
    assert any("_dash-component-suites" in link for link, _ in links)
    served = {(suffix, client.head(link).mimetype) for link, suffix in links}
    assert served == {("js", "text/javascript"), ("css", "text/css"), ("svg", "image/svg+xml")}
