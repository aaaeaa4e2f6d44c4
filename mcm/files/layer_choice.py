"""Choose a layer of a source by its name or its type of geometry."""

from __future__ import annotations

import re
from collections.abc import Mapping

from ..base.messages import InputError
from ..declarations.settings import LAYER
from .geopackage.styles import STYLE_TABLE

# The names of geometry types that may hold each kind. A layer of unknown type may hold any.
_TYPES_OF_KIND = {
    "Point": "point|unk",
    "Polygon": "poly|surf|unk",
    "LineString": "line|curve|unk",
}
_LINE_TYPES = "line|curve(?!poly)"
_MIXED_TYPES = "unknown|collect"


def choose_layer(source: str, geometry: Mapping[str, str | None], wanted: str | None) -> str:
    """Find the roads among a source's layers, given the geometry type of each."""
    if wanted is not None and wanted not in geometry:
        raise InputError(
            "{source} has no layer “{wanted}”.",
            cure="Set {setting} to one of: {layers}.",
            source=source,
            wanted=wanted,
            setting=LAYER,
            layers=list(geometry),
        )
    if wanted is not None:
        geometry = {wanted: geometry[wanted]}
    lines = _layers_of_type(geometry, _LINE_TYPES) or _layers_of_type(geometry, _MIXED_TYPES)
    if set(lines) == {"lines", "multilinestrings"}:  # OpenStreetMap: the latter are bus routes.
        return "lines"
    if set(lines) in ({"links", "queues"}, {"links", "dropped"}):  # One of our own results.
        return "links"
    if len(lines) > 1:
        raise InputError(
            "{source} has several line layers: {layers}.",
            cure="Say which holds the roads with {setting}.",
            source=source,
            layers=lines,
            setting=LAYER,
        )
    if not lines:
        contents = [f"{kind}s" for kind in ("point", "polygon") if _layers_of_type(geometry, kind)]
        raise InputError(
            "{source} holds {found}, not lines.",
            cure="Choose a line layer with the roads' centre lines.",
            source=source,
            found=contents or "a table with no geometry",
        )
    return lines[0]


def choose_only_layer(
    source: str, geometry: Mapping[str, str | None], kinds: tuple[str, ...], wanted: str = ""
) -> str:
    """Find the one layer of some kinds of geometry in a source. With no kinds, any will do."""
    geometry = {name: type_name for name, type_name in geometry.items() if name != STYLE_TABLE}
    fitting = layers_of_kinds(geometry, kinds)
    if wanted:
        fitting = [name for name in fitting if name == wanted]
    if len(fitting) == 1:
        return fitting[0]

    if fitting or wanted:
        cure = "Give a file with one, or add “|layername=” and one of these to its name: {all}."
    else:
        cure = "Give a file with one."
    kinds_in_words = " or ".join(f"{kind.lower()}s" for kind in kinds)
    raise InputError(
        "{source} has {count:# layer|# layers}{kind}{named}.",
        cure=cure,
        source=source,
        count=len(fitting),
        kind=f" of {kinds_in_words}" if kinds else "",
        named=f" named “{wanted}”" if wanted else "",
        all=fitting or list(geometry),
    )


def layers_of_kinds(geometry: Mapping[str, str | None], kinds: tuple[str, ...]) -> list[str]:
    """List the layers that may hold one of some kinds of geometry. With no kinds, any will do."""
    return _layers_of_type(geometry, "|".join(_TYPES_OF_KIND[kind] for kind in kinds))


def _layers_of_type(geometry: Mapping[str, str | None], pattern: str) -> list[str]:
    """List the layers whose geometry type, in lower case, has a pattern in it."""
    return [
        name for name, type_name in geometry.items() if re.search(pattern, str(type_name).lower())
    ]
