"""The network as the model sees it, and its suspected faults, as tables."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base.arrays import AnyArray, BoolArray, FloatArray, sum_by
from ...base.messages import Note, note
from ...base.tables import Table
from ...declarations import road_classes
from ...roads.build import Built
from ...roads.faults import KINDS


@dataclass(frozen=True)
class Check:
    """docs/reference.md lists the fields."""

    built: Built
    junctions: Table
    links: Table
    faults: Table
    fault_xy: FloatArray
    summary: dict[str, Any]
    notes: tuple[Note, ...]  # The last one sums up.


def check_network(built: Built) -> Check:
    """Describe a network and its faults."""
    network, faults = built.network, built.faults
    counts = Counter(fault.kind for fault in faults)
    summary = {
        "junction_count": len(network.ids),
        "link_count": len(network.tails),
        "site_count": len(np.unique(built.road_map.site)),
        "fault_count": len(faults),
        **built.shares,
    }
    kinds = [note("{kind} ({n:,})", kind=note(x), n=counts[x]) for x in KINDS if counts[x]]
    sentence = note(
        "The network has {junction_count:,} junctions at {site_count:,} sites and {link_count:,} "
        "links, with {fault_count:# suspected fault|# suspected faults}{kinds}.",
        kinds=note(": {kinds}", kinds=kinds) if kinds else "",
        **summary,
    )
    xy = np.array([fault.xy for fault in faults]).reshape(-1, 2)
    tables = _junctions(built), _links(built), _faults(built)
    return Check(built, *tables, xy, summary, (*network.notes, sentence))


def _junctions(built: Built) -> Table:
    roads, ids = built.road_map, built.network.ids
    gates = roads.gates
    ways = (sum_by(gates.junction, gates.inbound == way, len(ids)) > 0 for way in (True, False))
    return {
        "jid": ids,
        "name": roads.junction_name,
        "site": ids[roads.site],
        "capacity": roads.capacity,
        "cap_src": roads.capacity_rule,
        "gate": np.array(["", "in", "out", "both"], dtype=object)[next(ways) + 2 * next(ways)],
    }


def _links(built: Built) -> Table:
    network, roads = built.network, built.road_map
    pieces, starts = built.chains.pieces, built.chains.start[:-1]

    def source(given: BoolArray) -> AnyArray:
        some, whole = (x.reduceat(given, starts) for x in (np.logical_or, np.logical_and))
        return np.array(["default", "mixed", "data"], dtype=object)[some.astype(int) + whole]

    names = np.array([road_class.name for road_class in road_classes.CLASSES], dtype=object)
    first = built.chains.first
    return {
        "from_jid": network.ids[network.tails],
        "to_jid": network.ids[network.heads],
        "name": roads.link_name,
        "seconds": network.seconds,
        "length_m": roads.length_m,
        "class": names[np.minimum.reduceat(pieces.road_class, starts)],
        "oneway": np.array(["yes", "no"], dtype=object)[first.two_way.astype(int)],
        "oneway_src": built.survey.traffic.direction_source[first.stretch].astype(object),
        "speed_kmh": 3.6 * roads.length_m / network.seconds,
        "speed_src": source(pieces.speed_given),
        "lanes": np.minimum.reduceat(pieces.lanes, starts),
        "lanes_src": source(pieces.lanes_given),
        "capacity": np.minimum.reduceat(pieces.capacity, starts),
    }


def _faults(built: Built) -> Table:
    faults, survey = built.faults, built.survey
    stretch = np.array([fault.stretch for fault in faults], dtype=np.intp)
    ids = np.asarray(survey.layer.ids)[survey.traffic.feature[stretch]]
    return {
        "rank": np.arange(1, len(faults) + 1),
        "kind": np.array([fault.kind for fault in faults], dtype=object),
        "cut_km": np.array([fault.cut_m / 1000 for fault in faults]),
        "detail": np.array([str(fault.detail) for fault in faults], dtype=object),
        "name": survey.traffic.name[stretch],
        "feature": ids.astype(str).astype(object),
    }
