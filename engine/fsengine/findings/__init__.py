"""Typed events from a forward search, chosen by a penalised likelihood."""
