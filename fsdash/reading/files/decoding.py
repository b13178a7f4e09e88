"""From bytes to a text encoding, or to a refusal that says what the file is instead."""

import codecs
import re
import unicodedata

import charset_normalizer

from fsdash.data.words import MONTHS, fold
from fsdash.reading.errors import ReadError
from fsdash.reading.notes import Notes, question
from fsdash.reading.options import OPTION_SPECS

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = {
    rb"%PDF": "a PDF document",
    rb"(?s)7z\xbc\xaf|Rar!|.{257}ustar": "an archive of another kind than zip",
    rb"\x89PNG|\xff\xd8\xff|GIF8": "a picture",
    rb"PAR1": "a Parquet file",
    rb"<stata_dta>": "a Stata file",
    rb"(?i)\s*<(!doctype|html|table|\?xml|head|meta)": "a web page or XML",
    rb"\s*(\[\s*)?\{\s*\"|\s*\[\s*\[": "JSON",
}
_LEGACY = [c.value for c in OPTION_SPECS["encoding"].choices if not c.value.startswith("utf")]
_COMMON_PART = {"cp949": "euc-kr", "gb18030": "gb2312"}  # their rare characters fit any bytes
_DAMAGED = "The file was read as UTF-8. Some characters are damaged, and show as “\ufffd”."
# A plain first consonant, a vowel, and perhaps one of the seven usual last consonants.
_USUAL_SYLLABLE = re.compile("[ᄀᄂᄃᄅᄆᄇᄉᄋᄌᄎ-ᄒ][ᅡ-ᅣᅥ-ᅪᅬ-ᅯᅱ-ᅵ][ᆨᆫᆯᆷᆸᆺᆼ]?")
# Those among the usual characters of headings whose bytes are also Korean syllables.
_USUAL_HANZI = "价格成本产量利率工民年份地额高低股票开盘进口出度"
_USUAL_HANZI += "名码金均平国家电房费车农能期区品计基货库客款类流"
_FEWEST_MONTHS = 3
_SAMPLE = 1 << 16
_CHUNK = 1 << 20


def choose_encoding(data: bytes, chosen: str | None, notes: Notes) -> str:
    start = data[:_SAMPLE].removeprefix(codecs.BOM_UTF8)
    for signature, what in _OTHER_FORMATS.items():
        if re.match(signature, start[:300]):
            raise ReadError(f"The file is {what}. Save the table as CSV or as an Excel workbook.")
    encoding = chosen or _declared(data)
    if encoding is None:
        if len(re.findall(rb"[\x00-\x08\x0e-\x19]", start.rstrip(b"\0"))) > len(start) / 50:
            raise ReadError("The file is neither text nor a workbook. Save the table as CSV.")
        encoding = "utf-8" if _decodes(data, "utf-8") else _guess_legacy(data, notes)
    elif encoding == "utf-8" and not _decodes(data, encoding):
        notes.warn(_DAMAGED)
    elif not _decodes(data, encoding):
        message = f"The file is not valid {encoding} text: it is damaged, or in another encoding."
        raise question(message, "encoding")
    notes.setting("encoding", encoding)
    return encoding


def _declared(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    start = data[:_SAMPLE]
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if start[high::2].count(0) > len(start) / 4 > 10 * start[low::2].count(0):
            return encoding
    return None


def _decodes(data: bytes, encoding: str) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for start in range(0, len(data), _CHUNK):
            decoder.decode(data[start : start + _CHUNK], start + _CHUNK >= len(data))
    except UnicodeError:
        return False
    return True


def _guess_legacy(data: bytes, notes: Notes) -> str:
    """Month names decide where there are any; then Western European, unless it gives nonsense."""
    first = re.search(rb"[\x80-\xff]", data)
    start = max(first.start() - 100, 0) if first else 0
    as_unicode = data[start : start + _SAMPLE].decode("utf-8", "replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", as_unicode)) > 2 * as_unicode.count("\ufffd"):
        notes.warn(_DAMAGED)
        return "utf-8"
    lines = [line for line in data[start : start + _SAMPLE].splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:200])

    def words_in(encoding: str) -> list[str]:
        found = re.findall(r"[^\W\d_]+", sample.decode(encoding, "replace"))
        return [word for word in found if not word.isascii()]

    # One word that looks like a month may be a name, unless the other months are there too.
    plain = re.findall(r"[a-z]{3,}", data[:_SAMPLE].decode("latin-1").lower())
    wanting = _FEWEST_MONTHS - len({MONTHS[word] for word in plain if word in MONTHS})
    months = {name: {fold(word) for word in words_in(name)} & MONTHS.keys() for name in _LEGACY}
    votes = {name: len(found) * (len(found) >= wanting) for name, found in months.items()}
    encoding = max(votes, key=votes.__getitem__)
    western = sample.decode("cp1252", "replace")
    nonsense = re.search(r"\ufffd|[^\x00-\x7f]{3}|[a-z][ŠŽŒŸ‡ˆ‰ƒ†„³¹¿][a-z]", western)
    if not votes[encoding] and nonsense:
        likely = [name for name in _LEGACY if _decodes(sample, _COMMON_PART.get(name, name))]
        is_korean = "cp949" in likely and _is_korean(sample)
        likely = ["cp949"] if is_korean else [name for name in likely if name != "cp949"]
        best = charset_normalizer.from_bytes(sample, cp_isolation=likely).best()
        encoding = best.encoding.replace("_", "-") if best else encoding
    others = [word for word in words_in(encoding) if fold(word) not in months[encoding]]
    if votes[encoding] and (not others or encoding == _LEGACY[0]):
        return encoding
    example = next((f", which gives “{word[:30]}”" for word in others), "")
    notes.warn(f"The file does not state its encoding. It was read as {encoding}{example}.")
    return encoding


def _is_korean(sample: bytes) -> bool:
    """Chinese decodes as Korean too, but mostly into ideographs and rare syllables."""
    korean, chinese = (
        re.findall(r"[^\x00-\x7f]", sample.decode(e, "replace")) for e in ("cp949", "gbk")
    )
    usual = sum(bool(_USUAL_SYLLABLE.fullmatch(unicodedata.normalize("NFD", c))) for c in korean)
    return usual > 0.9 * len(korean) and 2 * sum(c in _USUAL_HANZI for c in chinese) <= len(korean)
