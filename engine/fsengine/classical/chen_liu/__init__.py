"""Outlier detection by Chen and Liu (1993), as R's `tsoutliers` does it, stage by stage.

fit = chen_liu.fit(y, 12, order=(0, 1, 1), seasonal_order=(0, 1, 1))
chen_liu.scan(fit.residuals)        # every t-statistic
chen_liu.inner_loop(fit.residuals)  # candidates at fixed parameters
chen_liu.outer_loop(fit)            # candidates, with refits
"""

from fsengine.classical.chen_liu.fitting import Fit, fit
from fsengine.classical.chen_liu.loops import Located, inner_loop, outer_loop
from fsengine.classical.chen_liu.procedure import detect_chen_liu as detect_chen_liu
from fsengine.classical.chen_liu.statistics import Residuals, Scan, scan

__all__ = ["Fit", "Located", "Residuals", "Scan", "fit", "inner_loop", "outer_loop", "scan"]
