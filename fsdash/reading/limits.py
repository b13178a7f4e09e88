"""What the reader refuses for its size. docs/files.md states the same figures."""

MAX_FILE_BYTES = 250_000_000
