"""Put a second, edited set of roads in the place of today's, and keep today's junctions."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import AnyArray, FloatArray, IntArray, sum_by
from ..base.messages import InputError, Note, note, warning
from ..base.progress import Progress
from ..capacity.junctions import UNLIMITED, road_capacities
from ..declarations.settings import PAPER_CAPACITY
from ..files.map_layers import shapes_of
from ..geometry.features import Features
from ..geometry.plane import Plane
from ..model.model import Model
from ..network.network import Network
from ..network.overlay import lying_along, piece_ends
from ..roads.build import build_around
from .draft import Draft

_PINNED_M = 10.0  # A junction stays on any road that is this near,
_MOVED_M = 100.0  # or else becomes a new junction that is.


def start_from(model: Model, roads: Features | Network, progress: Progress) -> Draft:
    """Start a scenario on other roads."""
    today = model.network
    notes: list[Note] = []
    if isinstance(roads, Network):
        draft = _from_links(today, model._capacity, model._flat_capacity, roads)
    else:
        draft = _from_lines(model, roads, notes, progress)
    network, size = draft.network, len(today.ids)
    linked = np.isin(np.arange(size), np.r_[network.tails, network.heads])
    if 2 * linked.sum() < size:
        raise InputError(
            "The scenario's roads have only {count:,} of today's {size:,} junctions.",
            cure="Give a whole, edited copy of today's roads, not only the changes.",
            count=linked.sum(),
            size=size,
        )
    if len(network.ids) > size or not linked.all():
        template = (
            "The scenario has {new:# new junction|# new junctions}, where no trip starts or ends, "
            "and leaves {lost:,} of today's with no road."
        )
        notes.append(
            (note if linked.all() else warning)(
                template, new=len(network.ids) - size, lost=size - linked.sum()
            )
        )
    along = draft.old_link >= 0
    seconds = sum_by(draft.old_link[along], network.seconds[along], len(today.tails))
    draft.takes_away = bool(((seconds == 0) | (seconds > 1.001 * today.seconds)).any())
    draft.notes, draft.words = notes, [note("the edited roads")]
    return draft


def _from_links(today: Network, capacity: FloatArray, flat: float | None, roads: Network) -> Draft:
    if roads._map or today._map:
        raise InputError(
            "A network from a road layer can be compared only with another road layer.",
            cure="Give the scenario the file of the edited roads, and not a network or a table.",
        )
    ends = roads.ids[roads.tails], roads.ids[roads.heads]
    network = Network.from_links(*ends, roads.seconds, ids=dict.fromkeys([*today.ids, *roads.ids]))
    unused = defaultdict(list)
    for link, pair in enumerate(zip(today.tails.tolist(), today.heads.tolist())):
        unused[pair].append(link)
    pairs = list(zip(network.tails.tolist(), network.heads.tolist()))
    old_link = np.array([unused[pair].pop(0) if unused[pair] else -1 for pair in pairs])
    # As in a road layer, a mere bend in a road is no junction, and serves all that comes.
    neighbours = np.bincount(np.unique(np.sort(pairs), axis=0).ravel(), minlength=len(network.ids))
    new = np.where(neighbours <= 2, UNLIMITED, flat or PAPER_CAPACITY)[len(capacity) :]
    return Draft(network, np.r_[capacity, new], old_link)


def _from_lines(model: Model, layer: Features, notes: list[Note], progress: Progress) -> Draft:
    today, capacity, flat = model.network, model._capacity, model._flat_capacity
    old, size = shapes_of(today), len(today.ids)
    if old.crs != layer.crs:
        raise InputError(
            "“{layer}” is in another CRS than today's roads.",
            cure="Reproject it to theirs, so that both can be drawn in one layer.",
            layer=layer.name,
        )
    built, same = build_around(layer, old.settings, old.degrees, _PINNED_M, progress)
    notes += [
        warning("In the scenario: {said}", said=x)
        for x in built.notes
        if x.warning and x not in today.notes
    ]
    new, plane = shapes_of(built), Plane(old.degrees)
    old_metres, new_metres = plane.metres(old.degrees), plane.metres(new.degrees)
    if moved := _follow_moved(same, old_metres, new_metres):
        template = (
            "The trips of {count:# junction|# junctions} moved to a new one within {most:g} m."
        )
        notes.append(note(template, count=moved, most=_MOVED_M))
    added = np.setdiff1d(np.arange(len(built.ids)), same)
    number = np.empty(len(built.ids), dtype=np.intp)
    number[same[same >= 0]], number[added] = np.flatnonzero(same >= 0), size + np.arange(len(added))
    nearest = cKDTree(old_metres).query(new_metres[added])[1]

    def joined(own: AnyArray, more: Any) -> AnyArray:
        return np.concatenate([own, more])

    was, now = (road_capacities(own, model._demand._uses_gates) for own in (old, new))
    # A junction keeps a capacity that the user gave, and else follows its roads.
    follows = (same >= 0) & (capacity == was) & (flat is None) & (now[same] > 0)
    capacity = joined(
        np.where(follows, now[same], capacity),
        np.where(flat is None, now[added], flat or 0.0),
    )
    roads = replace(
        new,
        xy=joined(old.xy, new.xy[added]),
        degrees=joined(old.degrees, new.degrees[added]),
        junction_name=joined(old.junction_name, new.junction_name[added]),
        capacity=capacity,
        capacity_rule=joined(old.capacity_rule, new.capacity_rule[added]),
        site=joined(old.site, number[added]),
        reported=joined(old.reported, old.reported[nearest]),
        centroid=joined(old.centroid, new.centroid[added]),
        at_edge=joined(old.at_edge, old.at_edge[nearest]),
        gates=old.gates,
    )
    ids = [*today.ids, *built.ids[added]]
    network = Network(ids, number[built.tails], number[built.heads], built.seconds, _map=roads)
    return Draft(network, capacity, _old_links(today, network, plane))


def _follow_moved(same: IntArray, old: FloatArray, new: FloatArray) -> int:
    """Give each junction that is lost the nearest new one in reach, and count them."""
    lost, added = np.flatnonzero(same < 0), np.setdiff1d(np.arange(len(new)), same)
    if len(lost) and len(added):
        pairs = cKDTree(old[lost]).sparse_distance_matrix(
            cKDTree(new[added]), _MOVED_M, output_type="ndarray"
        )
        for one, other, _ in np.sort(pairs, order="v").tolist():
            if same[lost[one]] < 0 and added[other] not in same[lost]:
                same[lost[one]] = added[other]
    return int((same[lost] >= 0).sum())


def _old_links(today: Network, network: Network, plane: Plane) -> IntArray:
    """Give each link the one of today's that the middle of its longest matching piece lies on."""
    old, new = shapes_of(today), shapes_of(network)
    (old_vertex, *old_ends), (vertex, *ends) = piece_ends(old, plane), piece_ends(new, plane)
    found = lying_along(*ends, *old_ends)
    link = np.searchsorted(new.vertex_start, vertex, side="right") - 1
    mostly = sum_by(link, new.piece_m[vertex] * (found >= 0), len(new.length_m)) > new.length_m / 2
    order = np.argsort(new.piece_m[vertex], kind="stable")
    order = order[found[order] >= 0]
    old_link = np.full(len(mostly), -1)
    old_link[link[order]] = np.searchsorted(old.vertex_start, old_vertex[found[order]], "right") - 1
    return np.where(mostly, old_link, -1)
