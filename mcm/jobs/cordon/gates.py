"""A cordon's gates on the network: given as points, or found where roads cross its outline."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ...base.arrays import BoolArray, IntArray
from ...base.messages import InputError, Note, note
from ...files.attributes import id_field
from ...files.tables import id_key
from ...geometry.features import Features
from ...geometry.nearest_lines import nearest_lines
from ...geometry.plane import Plane
from ...network.network import Network, shapes_of

FARTHEST_M = 100.0


@dataclass(frozen=True)
class Gate:
    """The junctions at which a gate's traffic comes in, and those at which it goes out."""

    entries: IntArray
    exits: IntArray


def crossing_gates(network: Network, inside: BoolArray) -> dict[str, Gate]:
    """Make a gate of each street that crosses the outline, at its junctions just outside."""
    inward, outward = inside[network.heads], inside[network.tails]
    links = np.flatnonzero(inward != outward)
    outer = np.where(inward, network.tails, network.heads)[links]
    streets = network.links.name[links]
    keys = np.array([id_key(x or y) for x, y in zip(streets, network.ids[outer])], dtype=object)
    return {
        key: Gate(*(np.unique(outer[(keys == key) & way[links]]) for way in (inward, outward)))
        for key in sorted(set(keys))
    }


def point_gates(
    network: Network, layer: Features, counted: Collection[str], notes: list[Note]
) -> dict[str, Gate]:
    """Put each point at the nearer end of the nearest link. Its id is in the best-fitting field."""
    if not len(layer.wkb):
        return {}
    field, keys = id_field(layer, "gate", counted)
    if counted:
        notes.append(note("The gates' ids are taken from “{field}”.", field=field))
    roads, points = (
        shapes_of(network),
        layer.points(),
    )
    plane = Plane(roads.degrees)
    junctions = plane.metres(roads.degrees)
    spots = plane.metres(layer.degrees(points.xy))
    links, gaps_m = nearest_lines(plane.metres(roads.vertex_degrees), roads.vertex_start, spots)
    found: dict[str, list[int]] = {}
    far = []
    for feature, spot, link, gap_m in zip(points.feature.tolist(), spots, links, gaps_m):
        key = keys[feature]
        ends = np.array([network.tails[link], network.heads[link]])
        nearer_end = ends[np.hypot(*(junctions[ends] - spot).T).argmin()]
        found.setdefault(key, []).append(nearer_end)
        if gap_m > FARTHEST_M:
            far.append(note("{gate} ({metres:,.0f} m)", gate=key, metres=gap_m))
    if far:
        raise InputError(
            "These gates of “{layer}” are over {most:g} m from any road of the network: {far}.",
            cure="Move them onto a road that cars may use, or remove them.",
            layer=layer.name,
            most=FARTHEST_M,
            far=far,
        )
    return {key: Gate(np.unique(own), np.unique(own)) for key, own in found.items()}
