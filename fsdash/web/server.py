"""The dashboard's WSGI application, with the guards that every request passes."""

import gzip
import ipaddress
import mimetypes
from urllib.parse import urlsplit

from dash import Dash
from flask import Flask, Response, abort, jsonify, request
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from fsdash.jobs.status import Unavailable
from fsdash.reading import MAX_FILE_BYTES
from fsdash.settings import MB, Settings
from fsdash.storage.uploads import Expired
from fsdash.web.page import create_app
from fsdash.web.services import Services
from fsengine import InputError

MAX_CALLBACK_BYTES = 12 * MB  # room for all the reviews that a browser can keep
LOOPBACK_NAMES = ("localhost", "127.0.0.1", "::1")
COMPRESSED_TYPES = ("application/json", "application/javascript", "text/javascript", "text/css")
# Python asks Windows' registry, which other programs rewrite, and "nosniff" makes browsers obey.
ASSET_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}

POLICY = {
    "default-src": "'self'",
    "style-src": "'self' 'unsafe-inline'",  # plotly styles its plots inline
    "img-src": "'self' data: blob:",  # and exports them through these
    "font-src": "'self' data:",
    "object-src": "'none'",
    "base-uri": "'none'",
    "form-action": "'self'",
    "frame-ancestors": "'self'",
}


def build(services: Services | None = None) -> Dash:
    services = services or Services()
    app = create_app(services)
    guard(app, services)
    return app


def guard(app: Dash, services: Services) -> None:
    server, settings = app.server, services.settings
    server.config.update(MAX_CONTENT_LENGTH=MAX_FILE_BYTES, PROPAGATE_EXCEPTIONS=False)
    # Ahead of Dash's own hooks, which read the request's body.
    server.before_request_funcs.setdefault(None, []).insert(0, lambda: _check_request(settings))
    _add_headers(app)
    server.after_request(_compress)
    _add_error_pages(server)

    def health() -> Response:
        services.check_health()
        return jsonify(status="ok")

    for path in {"/healthz", f"{settings.url_prefix}healthz"}:
        server.add_url_rule(path, view_func=health)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _check_request(settings: Settings) -> None:
    # Without this, a web page could reach a loopback server by rebinding its own name to it.
    if is_loopback(settings.host) or settings.allowed_hosts:
        known = (*LOOPBACK_NAMES, settings.host, *settings.allowed_hosts)
        if _host_name(f"//{request.headers.get('Host', '')}") not in known:
            abort(400, "This host name is not among those in FSDASH_ALLOWED_HOSTS.")
    if request.method not in ("GET", "HEAD", "OPTIONS") and _is_from_another_site(settings):
        abort(403, "Requests from other sites are refused.")
    if "/_dash-" in request.path and (request.content_length or 0) > MAX_CALLBACK_BYTES:
        abort(400, "The request is too large.")


def _is_from_another_site(settings: Settings) -> bool:
    if site := request.headers.get("Sec-Fetch-Site"):
        return site not in ("same-origin", "none")
    origin = request.headers.get("Origin")  # all that a browser sends to a plain http address
    own = (_host_name(f"//{request.host}"), *settings.allowed_hosts)
    return origin is not None and _host_name(origin) not in own


def _host_name(url: str) -> str | None:
    try:
        return urlsplit(url).hostname
    except ValueError:
        return None


def _add_headers(app: Dash) -> None:
    for suffix, media_type in ASSET_TYPES.items():
        mimetypes.add_type(media_type, suffix)
    policy = POLICY | {"script-src": " ".join(["'self'", *app.csp_hashes()])}
    headers = {
        "Content-Security-Policy": "; ".join(f"{name} {value}" for name, value in policy.items()),
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "same-origin",  # an address holds the token of its upload
    }

    @app.server.after_request
    def add(response: Response) -> Response:
        response.headers.update(headers)
        return response


def _compress(response: Response) -> Response:
    suitable = response.status_code == 200 and not response.direct_passthrough
    if suitable and response.mimetype in COMPRESSED_TYPES and not response.content_encoding:
        response.vary.add("Accept-Encoding")
        if request.accept_encodings["gzip"] and (response.content_length or 0) > 2000:
            response.set_data(gzip.compress(response.get_data(), compresslevel=1))
            response.content_encoding = "gzip"
    return response


def _add_error_pages(server: Flask) -> None:
    """Flask logs any other exception, and hands it here as an HTTP 500 without its traceback."""

    @server.errorhandler(InputError)
    def refusal(error: InputError) -> tuple[Response, int]:
        code = 410 if isinstance(error, Expired) else 503 if isinstance(error, Unavailable) else 400
        return jsonify(error=str(error)), code

    @server.errorhandler(HTTPException)
    def http_error(error: HTTPException) -> tuple[Response, int]:
        message = error.description
        if isinstance(error, RequestEntityTooLarge):
            message = f"The file is larger than the limit of {MAX_FILE_BYTES / MB:g} MB."
        return jsonify(error=message), error.code or 500
