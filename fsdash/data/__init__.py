"""A series, its frequency, and dates as people write them. It knows nothing of files."""
