"""The kinds of setting, each with its check."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

from ..base.messages import InputError, Note, Option, note

_YES = ("true", "yes", "1")
_NO = ("false", "no", "0")
_NO_LIMIT = 1e12


@dataclass(frozen=True)
class Setting(Option):
    """An option with a default, a help text and a check."""

    help: str = ""
    default: Any = None

    def check(self, value: Any) -> Any:
        """Give the value in its proper type, or the default for None. Refuse a bad one."""
        return self.default if value is None else self._parse(value)

    def _parse(self, value: Any) -> Any:
        return value


@dataclass(frozen=True)
class Number(Setting):
    """A number within limits."""

    unit: str = ""
    above: float | None = None
    least: float | None = None
    below: float = _NO_LIMIT

    def _parse(self, value: Any) -> float:
        try:
            number = float(value)
        except (TypeError, ValueError):
            raise InputError(
                "{setting} is “{value}”, which is not a plain number.",
                cure="Enter a number such as 12.5, with a decimal point and no unit.",
                setting=self,
                value=str(value),
            ) from None
        if self.above is not None:
            fits = number > self.above
            low = note("above {limit:,.10g}", limit=self.above)
        else:
            least = self.least or 0.0
            fits = number >= least
            low = note("of at least {limit:,.10g}", limit=least)
        if fits and number < self.below:
            return number
        high: Note | str = ""
        if self.below < _NO_LIMIT or number >= self.below:
            high = note(" and below {limit:,.10g}", limit=self.below)
        raise InputError(
            "{setting} is {value}, which is out of range.",
            cure="Enter a number {low}{high}.",
            setting=self,
            value=f"{number:g}",
            low=low,
            high=high,
        )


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
        return Choice(self.key, self.label, choices=_YES + _NO).check(value) in _YES


@dataclass(frozen=True)
class Text(Setting):
    """A text, which is not set if it is empty."""

    def _parse(self, value: Any) -> str | None:
        text = ",".join(map(str, value)) if isinstance(value, (list, tuple)) else str(value)
        return text.strip() or None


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
        return text if re.search(r"\.[a-z]{3,7}(\||$)", text or "", re.I) else None


@dataclass(frozen=True)
class DemandFile(Text):
    """A file that a fit to counts has written."""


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
    """A text file that a job can write beside its layers."""

    suffix: str
    help: str
    by_default: bool = True  # In the toolbox.
