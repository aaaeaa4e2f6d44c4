"""Trips between zones, as any format gives them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ..base.arrays import FloatArray, IntArray
from ..declarations import table_settings
from ..declarations.values import SettingValues
from ..files.ids import KnownIds


@dataclass(frozen=True)
class OdMatrix:
    """Trips an hour, between zones that are given by their places in `zones`."""

    zones: list[str]
    origin: IntArray
    destination: IntArray
    trips: FloatArray
    encoding: str = "utf_8"  # In which the zones' names were read.

    def with_trips(self) -> OdMatrix:
        """Leave out the pairs that have none."""
        used = self.trips > 0
        return replace(
            self,
            origin=self.origin[used],
            destination=self.destination[used],
            trips=self.trips[used],
        )

    def reversed(self) -> OdMatrix:
        """Let each trip run the other way."""
        return replace(self, origin=self.destination, destination=self.origin)


# The demands of a file, by their names. Each is read when it is called, as they may be large.
# They all list the same zones.
Demands = dict[str, Callable[[], OdMatrix]]


def only_demand(matrix: OdMatrix) -> Demands:
    """Give the demands of a file that has one."""
    return {"": lambda: matrix}


def added_up(matrices: Sequence[OdMatrix]) -> OdMatrix:
    """Join some demands of one file."""
    if len(matrices) == 1:
        return matrices[0]
    return replace(
        matrices[0],
        origin=np.concatenate([matrix.origin for matrix in matrices]),
        destination=np.concatenate([matrix.destination for matrix in matrices]),
        trips=np.concatenate([matrix.trips for matrix in matrices]),
    )


class ZoneNumbers:
    """Numbers a file's zones in the order in which they are met."""

    def __init__(self, known: KnownIds) -> None:
        self._known = known
        self._number_of: dict[str, int] = {}

    @property
    def zones(self) -> list[str]:
        """The keys of those met so far."""
        return list(self._number_of)

    def of_names(self, names: Sequence[str]) -> IntArray:
        """Give the number of each of a column's ids."""
        number_of = self._number_of
        numbers = [number_of.setdefault(key, len(number_of)) for key in self._known.keys_of(names)]
        return np.array(numbers, dtype=np.int32)

    def of_numbers(self, ids: FloatArray) -> IntArray:
        """Do the same for ids that were read as numbers."""
        distinct, place = np.unique(ids, return_inverse=True)
        return self.of_names([f"{number:.15g}" for number in distinct])[place]


@dataclass(frozen=True)
class TripChoices:
    """What the user has said of a trip table. The fields are named as their settings are."""

    origin_column: str | None = None
    destination_column: str | None = None
    trips_column: str | None = None
    period_column: str | None = None
    table_period: str | None = None
    reverse_trips: bool = False
    by_period: bool = False  # Whether each demand is to be a period, so that none need be chosen.

    @classmethod
    def of(cls, settings: SettingValues, *, by_period: bool = False) -> TripChoices:
        """Take them from a run's settings."""
        options = table_settings.TRIP_TABLE_OPTIONS
        return cls(**{option.key: settings[option] for option in options}, by_period=by_period)
