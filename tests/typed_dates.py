"""What a typed date means. Python's parser and the page's are both held to this table."""

import numpy as np
import pandas as pd

from fsdash.data.frequency import Frequency
from fsdash.data.series import Series


def dated(start, step, frequency, form="%Y-%m-%d"):
    dates = tuple(pd.date_range(start, periods=192, freq=step).strftime(form))
    return Series("x", np.zeros(192), dates, frequency.period, frequency)


SERIES = {
    "monthly": dated("1981", "MS", Frequency.MONTHLY),
    "quarterly": dated("1981", "QS", Frequency.QUARTERLY),
    "annual": dated("1871", "YS", Frequency.ANNUAL),
    "weekly": dated("2016-01-07", "7D", Frequency.WEEKLY),
    "working": dated("2016-01-01", "B", Frequency.BUSINESS_DAILY),
    "hourly": dated("2016-01-01", "h", Frequency.HOURLY, "%Y-%m-%dT%H:%M:%S"),
    "undated": Series("x", np.zeros(192)),
}
# The first and last unit, or None for a refusal -> the spellings, between bars.
_MEANINGS = {
    "monthly": {
        (160, 160): "160|#160|unit 160|1994-04|1994/4|1994.04|1994M04|1994m4|04/1994|4-1994|04.1994"
        "|04/94|Apr 1994|April 1994|Apr. 1994|Apr-94|apr94|Apr '94|1994 Apr|1994-Apr|avril 94"
        "|1994-04-17|19940417|30/04/1994|04/30/1994|30.04.1994|30-04-94|04/04/1994|30 April 1994"
        "|30-Apr-94|30th April 1994|April 30, 1994|Apr 30 1994",
        (158, 158): "février 1994|Februar 1994",
        (160, 162): "1994 Q2|1994Q2|1994-Q2|1994:Q2|Q2 1994|Q2-94|Q2/1994|2Q1994|2Q94|94Q2|T2 1994",
        (163, 168): "1994 H2|H2 1994|1994S2",
        (157, 168): "1994",
        (192, 192): "1996-12-31",
        None: "0|193|1997-01|1997-01-01|1980-12|1980|1994-13|1994-02-30|31/04/1994|01/04/1994"
        "|1994 Q5|1994 H3|soon|soon 1994|constructor 1994|Apr",
    },
    "quarterly": {(2, 2): "May 1981|1981 Q2|1981-06-30", (5, 8): "1982", (80, 80): "Q4 00"},
    "annual": {(29, 29): "1899|#29|29|Jul 1899|1899-07-01", (130, 130): "2000"},
    "weekly": {(2, 2): "2016-01-20|14 Jan 2016", (1, 4): "Jan 2016", None: "2016-01-06"},
    "working": {(2, 2): "2016-01-04", None: "2016-01-02"},
    "hourly": {
        (25, 48): "2016-01-02|2 Jan 2016",
        (25, 25): "2016-01-02 00:00",
        (31, 31): "2016-01-02 06:00|2016-01-02T06:00:00|2 Jan 2016 06:00|2016-01-02 6:30",
    },
    "undated": {(7, 7): "7|Unit 7", None: "1994-04"},
}


def table(name):
    """Text -> its units or None. Each label of the series is there too."""
    labels = {text: [unit] for unit, text in enumerate(SERIES[name].labels(), 1)}
    return labels | {
        text: ends and list(range(ends[0], ends[1] + 1))
        for ends, texts in _MEANINGS[name].items()
        for text in texts.split("|")
    }
