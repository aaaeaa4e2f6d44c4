"""What a result layer is: its fields, its kind of geometry and its style."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass
from typing import TYPE_CHECKING, Callable

from ..base.messages import Option
from .options import Setting
from .values import SettingValues

if TYPE_CHECKING:
    from ..base.tables import Table


@dataclass(frozen=True)
class Field:
    """A column of a result table, or a figure of the summary."""

    key: str
    kind: type
    label: str
    unit: str = ""
    help: str = ""
    digits: int = 0  # Decimals in a map tip.

    @property
    def alias(self) -> str:
        """The heading that users see."""
        return f"{self.label} ({self.unit})" if self.unit else self.label


@dataclass(frozen=True)
class Look:
    """How a layer is drawn, as parts of QGIS's QML format."""

    renderer: str = ""
    labels: str = ""
    timing: str = ""


@dataclass(frozen=True)
class Layer(Option):
    """A result table, with a geometry: "Point", "LineString" or "None"."""

    geometry: str
    fields: tuple[Field, ...]
    help: str
    optional: tuple[Field, ...] = ()  # Only some runs have these.
    style: Callable[[Layer, Table], Look] | None = None  # It fits its classes to the values.
    needs: tuple[Setting, str] | None = None  # Runs with another value of it do not make the layer.

    def is_made_with(self, settings: SettingValues) -> bool:
        """Tell whether a run with some settings makes it."""
        return self.needs is None or settings[self.needs[0]] == self.needs[1]

    def fields_in(self, table: Container[str]) -> tuple[Field, ...]:
        """Give the fields that a run's table has."""
        return (*self.fields, *(field for field in self.optional if field.key in table))

    def field(self, key: str) -> Field:
        """Give one of its fields."""
        return next(field for field in (*self.fields, *self.optional) if field.key == key)
