"""Findings for many series at once: files in, tables out."""
