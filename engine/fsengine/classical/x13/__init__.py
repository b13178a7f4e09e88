"""The outlier scan of X-13ARIMA-SEATS."""
