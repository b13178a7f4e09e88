"""Regression with ARIMA errors by the exact likelihood, and the choice of orders."""
