"""Read a trip table, and find its zones on the map."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base.messages import Note, note, some, warning
from ..declarations.settings import ZONE_FIELD
from ..files.attributes import id_field
from ..files.cells import cell_text
from ..files.ids import KnownIds, id_keys, told_apart_by_case
from ..files.sheets import TableSource, name_of
from ..formats.demand_choice import chosen_matrix, read_demand
from ..formats.od_matrix import OdMatrix, TripChoices
from ..formats.readers import read_demands
from ..geometry.features import Features
from ..network.network import Network


@dataclass(frozen=True)
class TripTable:
    """A file of trips between zones, and how to read it."""

    source: TableSource
    zones: Features | None  # None: those of a travel model's network, or else its junctions.
    zone_field: str | None
    reach: float
    choices: TripChoices

    @property
    def name(self) -> str:
        """What to call it."""
        return name_of(self.source)


class MatchedTable:
    """A trip table whose zones go by the keys of the map's.

    Attributes
    ----------
    chosen
        The demand that the user chose.
    feature_zones
        The zone of each feature of the layer of zones, or else of each junction.
    zone_names
        The table's zones, as the map spells them.
    """

    def __init__(self, table: TripTable, network: Network, notes: list[Note]) -> None:
        self._choices = table.choices
        ids = _named_zones(table, network)
        known = KnownIds(id_keys(ids) or _all_values(table.zones))
        self.demands = read_demands(table.source, known, table.choices, notes)
        matrix = chosen_matrix(self.demands, table.choices, table.name, notes)
        if table.zones and not ids:
            field, keys_in_field = id_field(table.zones, "zone", matrix.zones)
            notes.append(note("The zones' ids are taken from “{field}”.", field=field))
            ids = list(table.zones.attributes.get(field, keys_in_field))
        self.feature_zones = feature_zones = id_keys(ids)

        on_map = KnownIds(feature_zones)
        keys = on_map.keys_of(matrix.zones)
        number_of = {key: number for number, key in enumerate(dict.fromkeys(keys))}
        self._zones = list(number_of)
        self._zone_number = np.array([number_of[key] for key in keys], dtype=np.int32)
        spelling_of = dict(zip(feature_zones, map(cell_text, ids)))
        self.zone_names = [spelling_of.get(key, key) for key in self._zones]
        self.chosen = self._with_keys(matrix)
        _note_spellings({**on_map.respelt, **known.respelt}, notes)
        if table.zones:
            _warn_of_letter_case(table.zones, feature_zones, notes)

    def demand(self, name: str) -> OdMatrix:
        """Read another of the file's demands."""
        return self._with_keys(read_demand(self.demands, name, self._choices))

    def _with_keys(self, matrix: OdMatrix) -> OdMatrix:
        """Name a matrix's zones by the map's keys, and join those that are then the same."""
        origin = self._zone_number[matrix.origin]
        destination = self._zone_number[matrix.destination]
        return replace(matrix, zones=self._zones, origin=origin, destination=destination)


def _named_zones(table: TripTable, network: Network) -> list[Any]:
    """Give each feature's zone. It is empty if the table has yet to show which field holds them."""
    if table.zones is None:
        model_zones = network.junctions.zone
        return list(model_zones if (model_zones != "").any() else network.ids)
    if not table.zone_field:
        return []
    return list(table.zones.attributes[table.zones.field(table.zone_field, ZONE_FIELD)])


def _all_values(layer: Features | None) -> set[str]:
    columns = [layer.ids, *layer.attributes.values()] if layer else []
    return {key for column in columns for key in id_keys(column)}


def _note_spellings(respelt: dict[str, str], notes: list[Note]) -> None:
    if respelt:
        template = "{count:# zone was|# zones were} found by number, such as “{name}” as “{key}”."
        name, key = next(iter(respelt.items()))
        notes.append(note(template, count=len(set(respelt.values())), name=name, key=key))


def _warn_of_letter_case(layer: Features, feature_zones: list[str], notes: list[Note]) -> None:
    """Say so if the layer has zones such as a and A, as that may be a slip."""
    case_matters = told_apart_by_case(feature_zones)
    alike = sorted({zone for zone in feature_zones if zone.casefold() in case_matters})
    if alike:
        template = (
            "These zones of “{layer}” differ only in letter case, and were kept apart: {ids}."
        )
        notes.append(warning(template, layer=layer.name, ids=some(alike)))
