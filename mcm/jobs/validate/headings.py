"""Which field of a layer holds the observations, and of what kind, by its headings."""

from __future__ import annotations

import re
from itertools import islice

from ...base.messages import InputError
from ...files.cells import as_text
from ...files.number_text import possible_decimal_marks, tidy_number
from ...geometry.features import Features
from .job import (
    AUTO,
    COUNTS,
    DELAY,
    FREE_FLOW_FIELD,
    INDEX,
    KINDS,
    OBSERVED_FIELD,
    OBSERVED_KIND,
    SPEED,
    TRAVEL_TIME,
)

# The first that fits a heading gives its kind, so a "travel time index" is an index.
_WORDS_OF_KIND = {
    INDEX: "tti|time index|jam factor|congestion(?! speed)",
    DELAY: "delays?|wait|waiting",
    TRAVEL_TIME: "(travel|journey) ?times?|tt|pace|(s|secs?|seconds|mins?|minutes) per (km|mile)",
    SPEED: "(avg|max)?speeds?|spd|ffs|km ?h|kph|mph",
    COUNTS: "counts?|volumes?|vol|vehicles?|veh|vph|flow|a?adt",
}
_FREE_FLOW = "free ?flow|free|ffs?|ref|reference"
_LIMIT = "limit|maxspeed|posted"
_NO_MEASUREMENT = "id|date|year|duration|type|std|stddev|sd"
_TELLING_CELLS = 200


def says(heading: str, words: str) -> bool:
    """Tell whether a heading such as avg_speed or avgSpeed has some whole words, as a pattern."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower()
    plain = " ".join(re.findall("[a-z]+", spaced))
    return re.search(rf"\b({words})\b", plain) is not None


def kind_of(heading: str) -> str | None:
    """Give the kind of observation that a heading names, if any."""
    return next((kind for kind, words in _WORDS_OF_KIND.items() if says(heading, words)), None)


def field_and_kind(layer: Features, named: str | None, kind: str) -> tuple[str, str]:
    """Settle what the user has left open, or refuse where the headings do not tell."""
    field = layer.field(named, OBSERVED_FIELD) if named else _observed_field(layer, kind)
    found_kind = kind_of(field) if kind == AUTO else kind
    if found_kind is None:
        raise InputError(
            "The heading “{field}” does not say what was observed.",
            cure="Set {setting} to one of: {kinds}.",
            field=field,
            setting=OBSERVED_KIND,
            kinds=KINDS,
        )
    return field, found_kind


def free_flow_field(layer: Features, named: str | None, observed: str, kind: str) -> str | None:
    """Find what a speed or a travel time is set against. A speed limit is the second choice."""
    if named and kind not in (SPEED, TRAVEL_TIME):
        raise InputError(
            "{setting} is set, and “{field}” is neither a speed nor a travel time.",
            cure="Leave it out, or change {kind}.",
            setting=FREE_FLOW_FIELD,
            field=observed,
            kind=OBSERVED_KIND,
        )
    if named:
        return layer.field(named, FREE_FLOW_FIELD)
    if kind not in (SPEED, TRAVEL_TIME) or says(observed, "ratio|index|relative|pct|percent"):
        return None
    others = [field for field in _number_fields(layer) if field != observed]
    found = [field for field in others if _is_free_flow_of(field, kind)]
    if kind == SPEED and not found:
        found = [field for field in others if says(field, _LIMIT)]
    if len(found) > 1:
        raise InputError(
            "Several fields of “{layer}” may hold free flow: {fields}.",
            cure="Set {setting} to one of them.",
            layer=layer.name,
            fields=found,
            setting=FREE_FLOW_FIELD,
        )
    return found[0] if found else None


def _is_free_flow_of(heading: str, kind: str) -> bool:
    if says(heading, "time|tt|traveltime"):
        return kind == TRAVEL_TIME and says(heading, _FREE_FLOW)
    is_speed = kind_of(heading) == SPEED or says(heading, "free ?flow")
    return kind == SPEED and is_speed and says(heading, _FREE_FLOW)


def _observed_field(layer: Features, kind: str) -> str:
    numbers = _number_fields(layer)
    not_observed = f"{_FREE_FLOW}|{_LIMIT}|{_NO_MEASUREMENT}"
    named = [field for field in numbers if kind_of(field) and not says(field, not_observed)]
    if kind == AUTO:  # Beside a speed, a count is often only the size of its sample.
        found = [field for field in named if kind_of(field) != COUNTS] or named
    else:
        found = [field for field in named if kind_of(field) == kind]
    if len(found) == 1:
        return found[0]
    if found:
        raise InputError(
            "Several fields of “{layer}” may hold the observations: {fields}.",
            cure="Set {setting} to one of them.",
            layer=layer.name,
            fields=found,
            setting=OBSERVED_FIELD,
        )
    raise InputError(
        "No heading of “{layer}” says that it holds the observations.",
        cure="Set {kind}, and set {setting} to one of: {fields}.",
        layer=layer.name,
        kind=OBSERVED_KIND,
        setting=OBSERVED_FIELD,
        fields=(numbers or list(layer.attributes))[:50],
    )


def _number_fields(layer: Features) -> list[str]:
    """List the fields whose first filled cells are mostly numbers."""
    fields = []
    for field, values in layer.attributes.items():
        filled = filter(None, (tidy_number(as_text(value)) for value in values))
        cells = list(islice(filled, _TELLING_CELLS))
        number_count = sum(bool(possible_decimal_marks(cell)) for cell in cells)
        if number_count > len(cells) / 2:
            fields.append(field)
    return fields
