"""Find the road layer in a source."""

from __future__ import annotations

import re
from collections.abc import Mapping

from ..messages import InputError
from ..settings import AREA, LAYER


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
    kinds = {name: str(kind).lower() for name, kind in geometry.items() if wanted in (None, name)}
    lines = [name for name, kind in kinds.items() if re.search("line|curve(?!poly)", kind)]
    lines = lines or [name for name, kind in kinds.items() if re.search("unknown|collect", kind)]
    if {"lines", "multilinestrings"} == set(lines):  # OpenStreetMap: the latter are bus routes.
        return "lines"
    if len(lines) > 1:
        raise InputError(
            "{source} has several line layers: {layers}.",
            cure="Say which holds the roads with {setting}.",
            source=source,
            layers=lines,
            setting=LAYER,
        )
    if not lines:
        found = [word for word in ("point", "polygon") if any(word in k for k in kinds.values())]
        raise InputError(
            "{source} holds {found}, not lines.",
            cure="Choose a line layer with the roads' centre lines.",
            source=source,
            found=[f"{word}s" for word in found] or "a table with no geometry",
        )
    return lines[0]


def choose_area_layer(source: str, geometry: Mapping[str, str | None]) -> str:
    """Find the study area among a source's layers."""
    found = [x for x, kind in geometry.items() if re.search("poly|surf|unk", str(kind).lower())]
    if len(found) != 1:
        raise InputError(
            "{source} has {count:# layer|# layers} of polygons.",
            cure="Give {setting} a file with one layer of polygons.",
            source=source,
            count=len(found),
            setting=AREA,
        )
    return found[0]
