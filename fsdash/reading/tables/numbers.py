"""One cell as a number: marks for decimals, thousands, currency, flags and absent values."""

import math
import re
import unicodedata
from typing import NamedTuple

from fsdash.data.words import MONTHS, fold, word_set

LONGEST_NUMBER = 80

_CURRENCY = (
    r"(?:[A-Z]{0,2}\$|[€£¥₹₽₩₺₪₴฿¢]|EUR|USD|GBP|CHF|JPY|CAD|AUD|SEK|NOK|DKK|PLN|CZK|INR"
    r"|S?Fr\.?|Rs\.?|kr\.?|zł|Kč)"
)
_NUMBER = re.compile(
    rf"""(?P<before>[<>≤≥~≈*]\ ?|[rpeRPE]\ )?
    (?P<sign>[-+]?)\ ?(?:{_CURRENCY}\ ?)?(?P<open>\()?(?:{_CURRENCY}\ ?)?(?P<inner_sign>[-+]?)
    (?P<digits>[.,]?[0-9](?:[0-9]|[.,'\ ](?=[0-9]))*?(?:\.(?!-))?)
    (?P<exponent>[eED][-+]?[0-9]{{1,3}})?
    (?:[.,]--?)?(?P<trailing_sign>-)?
    (?:\ ?(?:[%‰]|{_CURRENCY}))?(?(open)\)(?:\ ?[%€])?)
    (?P<after>\ ?(?:[*†‡§#]+|°?[^\W\d_]{{1,3}}\.?|\([\w,\ .]{{1,12}}\)|\[[\w,\ ]{{1,12}}\])
        |\ [0-9]{{1,2}}[)/])?""",
    re.VERBOSE,
)
_ACCOUNTING_ZERO = re.compile(rf"{_CURRENCY} *-|- +{_CURRENCY}")
_WHOLE = r"(?:[0-9]*|[1-9][0-9]{0,2}(?:[%s' ][0-9]{3})+|[1-9][0-9]?(?:%s[0-9]{2})+%s[0-9]{3})"
_WITH_POINT = re.compile(_WHOLE % (",", ",", ",") + r"(?:\.[0-9]*)?")
_WITH_COMMA = re.compile(_WHOLE % (".", " ", " ") + r"(?:,[0-9]+|\.)?")
_PLAIN = str.maketrans("−–—‒‐‑’‘`´", "------''''", "\u200b\u200e\u200f\ufeff")
_SUPERSCRIPT = re.compile("[⁰¹²³⁴-⁹⁽⁾ᵃ-ᶻʳ]+\\)?$")
_ROMAN = re.compile(r"[TQ]?[IVX]+\.?")
_DIGIT_FREE = str.maketrans("", "", "' ")

SCALES = {"k": 3, "K": 3, "M": 6, "mn": 6, "mln": 6, "Mio": 6, "B": 9, "bn": 9, "Mrd": 9}

_ABSENT = word_set("na nan nat null none nil nd ns nv ka missing")
_WITHHELD = word_set("""
notavailable nodata notapplicable unavailable unknown confidential suppressed withheld tbd tba tbc
blank empty closed holiday nondisponible keineangabe""")


class Number(NamedTuple):
    """A cell's value with a decimal point, and with a decimal comma; NaN where that cannot be."""

    point: float
    comma: float
    flag: str  # what else stood in the cell


def parse_number(text: str) -> Number | None:
    if len(text) > LONGEST_NUMBER:
        return None
    footnote = ""
    if not text.isascii():
        bare = _SUPERSCRIPT.sub("", text)
        footnote = text[len(bare) :]
        text = unicodedata.normalize("NFKC", bare.translate(_PLAIN)).strip()
    if _ACCOUNTING_ZERO.fullmatch(text):
        return Number(0.0, 0.0, "")
    match = _NUMBER.fullmatch(text.removeprefix("'"))
    if not match:
        return None
    after = (match["after"] or "").strip()
    # "5 Jan" is a date, and "1.2m" may be millions or metres.
    if fold(after.rstrip(".")) in MONTHS or match["after"] in ("m", "T"):
        return None
    if len(match["digits"]) == 4 and _ROMAN.fullmatch(after):  # "2016 IV"
        return None
    exponent = f"e{SCALES[after]}" if after in SCALES else ""
    exponent = (match["exponent"] or "").replace("D", "e") + exponent
    signs = (match["sign"], match["inner_sign"], match["trailing_sign"])
    sign = "-" if "-" in signs or match["open"] else ""
    digits = match["digits"]
    point = comma = math.nan
    if _WITH_POINT.fullmatch(digits):
        point = _finite(sign + digits.replace(",", "") + exponent)
    if _WITH_COMMA.fullmatch(digits):
        comma = _finite(sign + digits.replace(".", "").replace(",", ".") + exponent)
    if math.isnan(point) and math.isnan(comma):
        return None
    return Number(point, comma, (match["before"] or "").strip() + after + footnote)


def _finite(text: str) -> float:
    try:
        value = float(text.translate(_DIGIT_FREE))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def marks_absence(text: str) -> bool:
    """A mark that is never a name: "..", ": c", "n/a", "#DIV/0!"."""
    if len(text) > 20:
        return False
    letters = "".join(filter(str.isalnum, fold(text)))
    return (
        (not letters and text not in ("%", "€", "$", "£", "#"))
        or letters in _ABSENT
        or bool(re.fullmatch(r"[:.]+ ?[a-zA-Z]{1,3}|#[A-ZÀ-Ü/0 ¡]{2,14}[!?]?|\\N", text))
    )


def may_mark_absence(text: str) -> bool:
    """A mark of absence among numbers, though it could be a name elsewhere: "x", "[c]"."""
    letters = "".join(filter(str.isalnum, fold(text[:40])))
    return (len(letters) == 1 and letters.isalpha()) or letters in _WITHHELD
