"""Whose data a road layer is, as far as its fields tell. Some licences require that credit."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from ..geometry.features import Features
from ..network.network import OSM_CREDIT

# Only data from OpenStreetMap has values in these, whatever program has converted it since.
_OSM_FIELDS = ("osm_id", "osmid", "osm_way_id", "other_tags")
_OWN_CREDIT_FIELD = "credit"  # Short enough for a shapefile.
_CREDIT_BY_SCHEMA = {
    "OpenStreetMap": OSM_CREDIT,
    "OSMnx": OSM_CREDIT,
    "Geofabrik": OSM_CREDIT,
    "Overture": f"{OSM_CREDIT}, Overture Maps Foundation",
    "OS Open Roads": "Contains OS data © Crown copyright and database right",
    "BD TOPO": "© IGN, BD TOPO®",
    "HERE": "© HERE",
    "TomTom": "© TomTom",
}


def credit_of(layer: Features, schema: str) -> str:
    """Give the line that credits a layer of some schema. It is empty if none is known."""
    if has_osm_ids(layer):
        return OSM_CREDIT
    # Anyone may use OpenStreetMap's tags, so the layer's own word goes before its schema.
    own_credit = _first_value(_field(layer, _OWN_CREDIT_FIELD))
    return own_credit or _CREDIT_BY_SCHEMA.get(schema, "")


def has_osm_ids(layer: Features) -> bool:
    """Tell whether a layer's fields show that it was made from OpenStreetMap's ways."""
    return any(_first_value(_field(layer, name)) for name in _OSM_FIELDS)


def _field(layer: Features, wanted: str) -> Iterable[Any]:
    fields = {name.strip().lower(): values for name, values in layer.attributes.items()}
    return fields.get(wanted, ())


def _first_value(values: Iterable[Any]) -> str:
    for value in values:
        is_null_number = isinstance(value, float) and math.isnan(value)
        if value and not is_null_number:
            return str(value)
    return ""
