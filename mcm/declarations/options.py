"""The kinds of setting, each with its check."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..base.messages import InputError, Note, Option, note

_YES = ("true", "yes", "1")
_NO = ("false", "no", "0")
_NO_LIMIT = 1e12
_TINIEST = 1e-30  # Of what must be above 0. Dividing by much less overflows.
_FILE_SUFFIX = re.compile(r"\.[a-z]{3,7}(\||$)", re.IGNORECASE)  # QGIS may add "|layername=...".
# NUL, and halves of characters but those by which Python keeps a file name that is not UTF-8.
_NO_CHARACTER = re.compile(r"[\x00\ud800-\udc7f\udd00-\udfff]")


@dataclass(frozen=True)
class Setting(Option):
    """An option with a default, a help text and a check."""

    help: str = ""
    default: Any = None

    def check(self, value: Any) -> Any:
        """Give the value in its proper type, or the default for None. Refuse a bad one."""
        return self.default if value is None else self._parse(value)

    def check_given(self, value: Any) -> Any:
        """Check a value that no default can stand in for."""
        if value is None:
            raise InputError("{setting} is None.", cure="Give it a value.", setting=self)
        return self._parse(value)

    def _parse(self, value: Any) -> Any:
        return value


@dataclass(frozen=True)
class Number(Setting):
    """A number within limits. With neither `above` nor `least`, it is at least 0."""

    unit: str = ""
    above: float | None = None
    least: float | None = None
    below: float = _NO_LIMIT

    def _parse(self, value: Any) -> float:
        try:
            number = float(value)
        except OverflowError:  # A whole number of hundreds of digits.
            number = math.inf if value > 0 else -math.inf
        except (TypeError, ValueError):
            raise InputError(
                "{setting} is “{value}”, which is not a plain number.",
                cure="Enter a number such as 12.5, with a decimal point and no unit.",
                setting=self,
                value=str(value),
            ) from None
        if self.above == 0 and 0 < number < _TINIEST:
            raise InputError(
                "{setting} is {value:g}, which is too close to 0.",
                cure="Enter a larger number.",
                setting=self,
                value=number,
            )
        if self._is_large_enough(number) and number < self.below:
            return number
        raise InputError(
            "{setting} is {value}, which is out of range.",
            cure="Enter a number {low}{high}.",
            setting=self,
            value=f"{number:g}",
            low=self._lower_limit_words(),
            high=self._upper_limit_words(number),
        )

    def _is_large_enough(self, number: float) -> bool:
        if self.above is not None:
            return number > self.above
        return number >= (self.least or 0.0)

    def _lower_limit_words(self) -> Note:
        if self.above is not None:
            return note("above {limit:,.10g}", limit=self.above)
        return note("of at least {limit:,.10g}", limit=self.least or 0.0)

    def _upper_limit_words(self, number: float) -> Note | str:
        """Mention the limit that all numbers have only to someone who has passed it."""
        if self.below < _NO_LIMIT or number >= self.below:
            return note(" and below {limit:,.10g}", limit=self.below)
        return ""


@dataclass(frozen=True)
class Count(Number):
    """A whole number within limits."""

    def _parse(self, value: Any) -> int:
        number = super()._parse(value)
        if not number.is_integer():
            raise InputError(
                "{setting} is {value:g}.", cure="Enter a whole number.", setting=self, value=number
            )
        return int(number)


@dataclass(frozen=True)
class Choice(Setting):
    """One of a few words."""

    choices: tuple[str, ...] = ()

    def _parse(self, value: Any) -> str:
        word = str(value).strip().lower()
        if word in self.choices:
            return word
        raise InputError(
            "{setting} is “{value}”, which is not known.",
            cure="Choose one of: {choices}.",
            setting=self,
            value=value,
            choices=self.choices,
        )


@dataclass(frozen=True)
class Switch(Setting):
    """Yes or no."""

    def _parse(self, value: Any) -> bool:
        yes_or_no = Choice(self.key, self.label, choices=_YES + _NO)
        return yes_or_no.check(value) in _YES


@dataclass(frozen=True)
class Text(Setting):
    """A text, which is not set if it is empty."""

    def _parse(self, value: Any) -> str | None:
        if isinstance(value, (list, tuple)):
            value = ",".join(map(str, value))
        text = str(value).strip()
        if _NO_CHARACTER.search(text):
            raise InputError(
                "{setting} is {value}, which holds a character that no name can have.",
                cure="Enter it again.",
                setting=self,
                value=ascii(text),
            )
        return text or None


@dataclass(frozen=True)
class Encoding(Text):
    """The name of a way to store text as bytes."""

    def _parse(self, value: Any) -> str | None:
        name = super()._parse(value)
        try:
            b"1234".decode(name or "ascii", errors="replace")
        except (LookupError, UnicodeError):
            raise InputError(
                "{setting} is “{value}”, which is not known.",
                cure="Enter a name such as windows-1250, windows-1251, shift_jis or gb18030.",
                setting=self,
                value=name,
            ) from None
        return name


@dataclass(frozen=True)
class FieldName(Text):
    """A field of the road layer. In QGIS it may be an expression."""


@dataclass(frozen=True)
class LayerField(Text):
    """A field of another input, whose key is `parent`."""

    parent: str = ""


@dataclass(frozen=True)
class ClassTable(Text):
    """A number for each road class: as pairs, or in a table's file."""

    def file_in(self, text: str | None) -> str | None:
        """Give the value if it names a file."""
        if text and _FILE_SUFFIX.search(text):
            return text
        return None


@dataclass(frozen=True)
class DemandFile(Text):
    """A file that a fit to counts has written."""


@dataclass(frozen=True)
class ScenarioFiles(Text):
    """Files of saved scenarios."""

    def _parse(self, value: Any) -> str | None:
        return super()._parse(";".join(map(str, value)) if isinstance(value, list) else value)

    def files_in(self, text: str | None) -> list[str]:
        """Split the value."""
        return [name.strip() for name in (text or "").split(";") if name.strip()]


@dataclass(frozen=True)
class ScenarioText(Text):
    """A saved scenario's file; or its JSON itself, so that a project can hold it."""

    def file_in(self, text: str | None) -> str | None:
        """Give the file, if the value names one."""
        return text if text and not text.startswith("{") else None


@dataclass(frozen=True)
class LayerInput(Text):
    """A layer other than the roads, or a table. Its value is a file, or QGIS's source for it."""

    geometry: tuple[str, ...] = ("Polygon",)  # Empty for a table.
    required: bool = False


@dataclass(frozen=True)
class RoadFilter(LayerInput):
    """The features of the road layer that fit an expression, which is its value."""

    geometry: tuple[str, ...] = ("LineString",)


@dataclass(frozen=True)
class OtherRoads(LayerInput):
    """A second network, given in any way that the roads themselves can be."""

    geometry: tuple[str, ...] = ("LineString",)


@dataclass(frozen=True)
class FileOutput(Option):
    """A file that a job can write beside its layers."""

    suffix: str
    help: str
    by_default: bool = True  # In the toolbox.
    companions: tuple[str, ...] = ()  # The further tables that are written beside it.

    def paths(self, path: Path) -> list[Path]:
        """Give the file, and then its companions."""
        return [path, *(companion_of(path, table) for table in self.companions)]


def companion_of(links: Path, table: str) -> Path:
    """Give node.csv for link.csv, and town_node.csv for town_link.csv or town.csv."""
    before, found, after = links.name.rpartition("link")
    name = f"{before}{table}{after}" if found else f"{links.stem}_{table}{links.suffix}"
    return links.parent / name
