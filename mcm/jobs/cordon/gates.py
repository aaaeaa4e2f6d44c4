"""A cordon's gates on the network: given as points, or found where roads cross its outline."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ...base.arrays import BoolArray, IntArray
from ...base.messages import InputError, Note, note
from ...files.attributes import id_field
from ...files.ids import caseless_id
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
    links = np.flatnonzero(inside[network.heads] != inside[network.tails])
    inbound = inside[network.heads[links]]
    outer_junction = np.where(inbound, network.tails[links], network.heads[links])
    streets = network.links.name[links]
    # A street with no name goes by the id of its junction.
    names = [street or jid for street, jid in zip(streets, network.ids[outer_junction])]
    link_gate = np.array([caseless_id(name) for name in names], dtype=object)

    gates = {}
    for gate_id in sorted(set(link_gate)):
        at_gate = link_gate == gate_id
        gates[gate_id] = Gate(
            entries=np.unique(outer_junction[at_gate & inbound]),
            exits=np.unique(outer_junction[at_gate & ~inbound]),
        )
    return gates


def point_gates(
    network: Network, layer: Features, counted: Collection[str], notes: list[Note]
) -> dict[str, Gate]:
    """Put each point at the nearer end of the nearest link. Its id is in the best-fitting field."""
    if not len(layer.wkb):
        return {}
    field, gate_ids = id_field(layer, "gate", counted)
    if counted:
        notes.append(note("The gates' ids are taken from “{field}”.", field=field))
    shapes = shapes_of(network)
    points = layer.points()
    plane = Plane(shapes.degrees)
    junction_metres = plane.metres(shapes.degrees)
    spots = plane.metres(layer.degrees(points.xy))
    links, gaps_m = nearest_lines(plane.metres(shapes.vertex_degrees), shapes.vertex_start, spots)

    junctions_of_gate: dict[str, list[int]] = defaultdict(list)
    too_far = []
    for feature, spot, link, gap_m in zip(points.feature.tolist(), spots, links, gaps_m):
        gate_id = gate_ids[feature]
        ends = np.array([network.tails[link], network.heads[link]])
        to_ends_m = np.hypot(*(junction_metres[ends] - spot).T)
        junctions_of_gate[gate_id].append(ends[to_ends_m.argmin()])
        if gap_m > FARTHEST_M:
            too_far.append(note("{gate} ({metres:,.0f} m)", gate=gate_id, metres=gap_m))
    if too_far:
        raise InputError(
            "These gates of “{layer}” are over {most:g} m from any road of the network: {far}.",
            cure="Move them onto a road that cars may use, or remove them.",
            layer=layer.name,
            most=FARTHEST_M,
            far=too_far,
        )
    return {
        gate_id: Gate(entries=np.unique(junctions), exits=np.unique(junctions))
        for gate_id, junctions in junctions_of_gate.items()
    }
