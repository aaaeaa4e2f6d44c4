"""The network as the model sees it, and its suspected faults, as tables."""

from __future__ import annotations

from collections import Counter
from functools import partial
from typing import Any

import numpy as np

from ...base.arrays import AnyArray, BoolArray
from ...base.messages import Note, note
from ...base.progress import Progress
from ...base.tables import Table, blanks
from ...declarations.road_classes import CLASSES
from ...geometry.wkb import point_shapes
from ...model.result import Findings, on_junctions, on_links, on_map
from ...roads.assembly import Built, length_shares
from ...roads.faults import KINDS, Fault
from .dropped import dropped_layer
from .job import FAULTS, NETWORK_JUNCTIONS, NETWORK_LINKS


def study(built: Built, *, progress: Progress) -> Findings:
    """Describe a network and its faults."""
    network = built.network
    faults = built.faults()
    summary = {
        "junction_count": len(network.ids),
        "link_count": len(network.tails),
        "site_count": len(np.unique(network.junctions.site)),
        "fault_count": len(faults),
        **length_shares(built.survey),
    }
    fault_xy = np.array([fault.xy for fault in faults]).reshape(-1, 2)
    layers = [
        on_map(FAULTS, network, _faults(built), partial(point_shapes, fault_xy)),
        on_junctions(NETWORK_JUNCTIONS, network, _junctions(built), np.arange(len(network.ids))),
        on_links(NETWORK_LINKS, network, _links(built), np.arange(len(network.tails))),
        dropped_layer(built, partial(progress, 1.0, "Finding what was left out")),
    ]
    return Findings(network, layers, summary, [*network.notes, _sentence(summary, faults)])


def _sentence(summary: dict[str, Any], faults: list[Fault]) -> Note:
    counts = Counter(fault.kind for fault in faults)
    kinds = [
        note("{kind} ({n:,})", kind=note(kind), n=counts[kind]) for kind in KINDS if counts[kind]
    ]
    return note(
        "The network has {junction_count:,} junctions at {site_count:,} sites and {link_count:,} "
        "links, with {fault_count:# suspected fault|# suspected faults}{kinds}.",
        kinds=note(": {kinds}", kinds=kinds) if kinds else "",
        **summary,
    )


def _junctions(built: Built) -> Table:
    network = built.network
    gates = network.gates
    entries = gates.junction[gates.inbound]
    exits = gates.junction[~gates.inbound]
    gate = blanks(len(network.ids))
    gate[entries] = "in"
    gate[exits] = "out"
    gate[np.intersect1d(entries, exits)] = "both"
    return {
        "jid": network.ids,
        "name": network.junctions.name,
        "site": network.ids[network.junctions.site],
        "capacity": network.junctions.capacity,
        "cap_src": built.capacity_rule,
        "gate": gate,
    }


def _links(built: Built) -> Table:
    network = built.network
    pieces = built.chains.pieces
    first = built.chains.first
    starts = built.chains.start[:-1]

    def source_of(given: BoolArray) -> AnyArray:
        source = np.full(len(starts), "default", dtype=object)
        source[np.logical_or.reduceat(given, starts)] = "mixed"
        source[np.logical_and.reduceat(given, starts)] = "data"
        return source

    class_names = np.array([road_class.name for road_class in CLASSES], dtype=object)
    largest_class = np.minimum.reduceat(pieces.road_class, starts)
    return {
        "from_jid": network.ids[network.tails],
        "to_jid": network.ids[network.heads],
        "name": network.links.name,
        "seconds": network.seconds,
        "length_m": network.links.length_m,
        "class": class_names[largest_class],
        "oneway": np.where(first.two_way, "no", "yes").astype(object),
        "oneway_src": built.survey.traffic.direction_source[first.stretch].astype(object),
        "speed_kmh": 3.6 * network.links.length_m / network.seconds,
        "speed_src": source_of(pieces.speed_given),
        "lanes": network.links.lanes,
        "lanes_src": source_of(pieces.lanes_given),
        "capacity": np.minimum.reduceat(pieces.capacity, starts),
    }


def _faults(built: Built) -> Table:
    faults = built.faults()
    survey = built.survey
    stretch = np.array([fault.stretch for fault in faults], dtype=np.intp)
    feature_ids = np.asarray(survey.layer.ids)[survey.traffic.feature[stretch]]
    return {
        "rank": np.arange(1, len(faults) + 1),
        "kind": np.array([fault.kind for fault in faults], dtype=object),
        "cut_km": np.array([fault.cut_m / 1000 for fault in faults]),
        "detail": np.array([str(fault.detail) for fault in faults], dtype=object),
        "name": survey.traffic.name[stretch],
        "feature": feature_ids.astype(str).astype(object),
    }
