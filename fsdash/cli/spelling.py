"""Stand-ins for the characters that an output's encoding lacks, as Windows' code pages do."""

import codecs
import re
import unicodedata

RESPELL = "fsdash-respell"  # the name of the error handler

_STAND_INS = {
    character: plain
    for characters, plain in {
        "−‐‑‒–—―─━═": "-",
        "‘’‚′": "'",
        "“”„«»″": '"',
        "│┃║": "|",
        "·•": "*",
        "▲": "^",
        "▼": "v",
        "×": "x",
        "…": ".",  # where rich has cut a word of the help, there is room for no more
        "→": "->",
        "←": "<-",
        "≤": "<=",
        "≥": ">=",
        "≈": "~",
        "±": "+/-",
        "√": "sqrt",
        "°": "deg",
        "€": "EUR",
        "£": "GBP",
        "ß": "ss",
    }.items()
    for character in characters
}
_LATIN = re.compile(r"LATIN (CAPITAL|SMALL) \w+ (?:DOTLESS )?([A-Z]|AE|OE)(?: WITH .*)?")
_GREEK = re.compile(r"GREEK (CAPITAL|SMALL) LETTER (\w+)")


def respelled(text: str, encoding: str | None) -> str:
    encoding = encoding or "utf-8"
    if not "…".encode(encoding, "ignore"):
        text = text.replace("…", "...")
    return text.encode(encoding, RESPELL).decode(encoding)


def _stand_in(character: str, before: str, after: str) -> str:
    name, plain = _name(character), unicodedata.normalize("NFKC", character).replace("−", "-")
    if character in _STAND_INS:
        return _STAND_INS[character]
    if name.startswith("BOX DRAWINGS"):
        return "+"
    if name.startswith("SUPERSCRIPT") and plain.isascii():  # 10⁸ must not read 108
        return plain if _name(before).startswith("SUPERSCRIPT") else f"^{plain}"
    if plain.isascii():
        return plain
    is_symbol = not any(_name(each).startswith("GREEK") for each in (before, after))
    if letter := _LATIN.fullmatch(name) or (is_symbol and _GREEK.fullmatch(name)):
        spelt = letter[2].replace("LAMDA", "LAMBDA")
        return spelt.capitalize() if letter[1] == "CAPITAL" else spelt.lower()
    return character.encode("ascii", "backslashreplace").decode()  # unlike "?", keeps names apart


def _name(character: str) -> str:
    return unicodedata.name(character, "") if character else ""


def _respell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text, at = error.object, error.start
    return _stand_in(text[at], text[at - 1 : at], text[at + 1 : at + 2]), at + 1


codecs.register_error(RESPELL, _respell)
