"""The Dash app, and `server` for any WSGI server. `fsdash serve` is the usual way to run it."""

from fsdash.web.server import build

app = build()
server = app.server
