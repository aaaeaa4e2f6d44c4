"""Find the road layer in a source."""

from __future__ import annotations

import re
from collections.abc import Mapping

from ..base.messages import InputError
from ..declarations.settings import LAYER

_PATTERNS = {"Point": "point|unk", "Polygon": "poly|surf|unk", "LineString": "line|curve|unk"}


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


def choose_only_layer(
    source: str, geometry: Mapping[str, str | None], kinds: tuple[str, ...], wanted: str = ""
) -> str:
    """Find the one layer of some kinds of geometry in a source. With no kinds, any will do."""
    pattern = "|".join(_PATTERNS[kind] for kind in kinds)
    layers = {name: str(kind).lower() for name, kind in geometry.items() if name != "layer_styles"}
    found = [x for x in layers if re.search(pattern, layers[x]) and wanted in ("", x)]
    if len(found) != 1:
        raise InputError(
            "{source} has {count:# layer|# layers}{kind}{named}.",
            cure="Give a file with one, or add “|layername=” and one of these to its name: {all}."
            if found or wanted
            else "Give a file with one.",
            source=source,
            count=len(found),
            kind=" of " * bool(kinds) + " or ".join(f"{kind.lower()}s" for kind in kinds),
            named=f" named “{wanted}”" * bool(wanted),
            all=found or list(layers),
        )
    return found[0]
