"""The engine's one exception."""


class InputError(ValueError):
    """The data or the options cannot be used. The message names the cause, in a user's words."""
