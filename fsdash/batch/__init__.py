"""Findings for many series at once: files in, three tables out."""
