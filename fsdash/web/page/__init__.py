"""The Dash application. Each module is one part of the page, with the callbacks that fill it."""

from fsdash.web.page.factory import create_app

__all__ = ["create_app"]
