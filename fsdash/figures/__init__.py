"""Figures and their data, for the page, the report and notebooks. They know nothing of callbacks.

A builder returns a plotly figure as a plain dictionary of what stays still. What moves with the
selection or the step, and the mass of faint lines, is drawn by the scripts in assets/board.
"""
