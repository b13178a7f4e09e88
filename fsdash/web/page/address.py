"""The query of the page's address, which names an analysis. Links are kept: see docs/page.md.

Add keys freely. Never change what an existing one means without a new version.
"""

from dataclasses import dataclass, field, replace
from typing import Any, Self
from urllib.parse import parse_qs, urlencode

from fsdash.analysis.option_types import as_text
from fsdash.analysis.options import Options, Role, declared, key
from fsdash.reading import OPTION_SPECS, ReadOptions
from fsengine import InputError

VERSION = "1"
LONGEST = 32_000
MODEL_KEYS = tuple(key(name) for name in declared(Options) if name != "columns")


@dataclass(frozen=True)
class Address:
    data: str  # an example's name, an upload's token or "file"; "" for the opening analysis
    options: Options = field(default_factory=Options)
    reading: ReadOptions = field(default_factory=ReadOptions)

    @classmethod
    def parse(cls, query: object) -> Self:
        """Read an untrusted query. Unknown keys are ignored: mail and chat programs add them."""
        if not isinstance(query, str) or len(query) > LONGEST:
            raise InputError("The address is too long, or is not text.")
        given = parse_qs(query)
        last = {name: values[-1] for name, values in given.items()}
        if last.get("v", VERSION) != VERSION:
            raise InputError("This link was made by a newer version of fsdash than this server's.")
        options = {
            name: _value(name, given[key(name)]) for name in declared(Options) if key(name) in given
        }
        reading = {option: last.get(key(option)) for option in OPTION_SPECS}
        return cls(last.get("data", ""), Options(**options), ReadOptions.from_dict(reading))

    def __str__(self) -> str:
        pairs = [("v", VERSION), ("data", self.data)]
        pairs += [(key(name), str(value)) for name, value in self.reading.to_dict().items()]
        for name, value in self.options.chosen(*Role).items():
            each = declared(Options)[name]
            pairs += [
                (key(name), as_text(one)) for one in (value if each.type.repeats else [value])
            ]
        return urlencode(pairs, safe=",:")

    def with_options(self, **changes: Any) -> Self:
        return replace(self, options=replace(self.options, **changes))

    def with_reading(self, option: str, value: str) -> Self:
        changed = {**self.reading.to_dict(), option: value}
        return replace(self, reading=ReadOptions.from_dict(changed))

    def has_series_of(self, other: "Address") -> bool:
        """Whether the two differ in the model alone."""
        return (self.data, self.reading) == (other.data, other.reading) and (
            self.options.columns[:1] == other.options.columns[:1]
        )


def _value(name: str, texts: list[str]) -> Any:
    option, values = declared(Options)[name], []
    for text in texts:
        try:
            values.append(option.type.read(text))
        except InputError:
            raise
        except ValueError:
            words, takes = key(name).replace("-", " "), option.type.takes
            raise InputError(f"The {words} must be {takes}, not “{text[:40]}”.") from None
    return values if option.type.repeats else values[-1]
