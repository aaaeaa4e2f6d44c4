"""Put a second, edited set of roads in the place of today's, and keep today's junctions."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import FloatArray, IntArray, sum_by
from ..base.messages import InputError, Note, note, some, warning
from ..base.progress import Progress
from ..capacity.junctions import UNLIMITED, road_capacities
from ..declarations.settings import PAPER_CAPACITY
from ..geometry.features import Features
from ..geometry.plane import Plane
from ..junctions.changes import CapacityChanges
from ..model.case import Case
from ..network.lane_drops import with_lane_drops
from ..network.network import Network, shapes_of
from ..network.overlay import lying_along, piece_ends
from ..network.places import ON_LANE_DROP_M
from ..network.rules import no_rules
from ..network.tables import Junctions
from ..roads.build import build_around

_PINNED_M = 10.0  # A junction stays on any road that is this near,
_MOVED_M = 100.0  # or else becomes a new junction that is.


def replace_roads(case: Case, roads: Features | Network, progress: Progress) -> Case:
    """Move a case onto other roads. Their new junctions come after today's, and have no trips."""
    if isinstance(roads, Network):
        moved = _onto_links(case, roads)
    else:
        moved = _onto_lines(case, roads, progress)
    return moved.noting(*_junction_notes(case.network, moved.network))


def _junction_notes(today: Network, network: Network) -> list[Note]:
    """Say which junctions are new or lost, or refuse roads that lack most of today's."""
    size = today.junction_count
    link_ends = np.concatenate([network.tails, network.heads])
    linked = int(np.isin(np.arange(size), link_ends).sum())
    if 2 * linked < size:
        raise InputError(
            "The scenario's roads have only {count:,} of today's {size:,} junctions.",
            cure="Give a whole, edited copy of today's roads, not only the changes.",
            count=linked,
            size=size,
        )
    new = network.junction_count - size
    lost = size - linked
    if not (new or lost):
        return []
    make_note = warning if lost else note
    template = (
        "The scenario has {new:# new junction|# new junctions}, where no trip starts or ends, "
        "and leaves {lost:,} of today's with no road."
    )
    return [make_note(template, new=new, lost=lost)]


def _onto_links(case: Case, roads: Network) -> Case:
    today = case.network
    if roads.shapes or today.shapes:
        raise InputError(
            "A network from a road layer can be compared only with another road layer.",
            cure="Give the scenario the file of the edited roads, and not a network or a table.",
        )
    ids = dict.fromkeys([*today.ids, *roads.ids])
    network = Network.from_links(
        roads.ids[roads.tails], roads.ids[roads.heads], roads.seconds, ids=ids
    )
    network = _with_originals(network, _links_with_the_same_ends(today, network))

    # As in a road layer, a mere bend in a road is no junction, and serves all that comes.
    usual = case.assumptions.capacity_everywhere or PAPER_CAPACITY
    if_new = np.where(_neighbour_counts(network) <= 2, UNLIMITED, usual)
    capacity = np.concatenate([case.service.vehicles_per_hour, if_new[len(today.ids) :]])
    return case.on_network(network, capacity)


def _links_with_the_same_ends(today: Network, network: Network) -> IntArray:
    """Give each link one of today's between the same junctions, each only once, or −1."""
    unmatched = defaultdict(list)
    for link, ends in enumerate(zip(today.tails.tolist(), today.heads.tolist())):
        unmatched[ends].append(link)
    original = np.full(len(network.tails), -1)
    for link, ends in enumerate(zip(network.tails.tolist(), network.heads.tolist())):
        if unmatched[ends]:
            original[link] = unmatched[ends].pop(0)
    return original


def _neighbour_counts(network: Network) -> IntArray:
    ends = np.column_stack([network.tails, network.heads])
    neighbour_pairs = np.unique(np.sort(ends), axis=0)
    return np.bincount(neighbour_pairs.ravel(), minlength=len(network.ids))


def _onto_lines(case: Case, layer: Features, progress: Progress) -> Case:
    today = case.network
    shapes = shapes_of(today)
    if shapes.crs != layer.crs:
        raise InputError(
            "“{layer}” is in another CRS than today's roads.",
            cure="Reproject it to theirs, so that both can be drawn in one layer.",
            layer=layer.name,
        )
    # Each of today's junctions has its successor among those of the edited roads, or −1.
    edited, successor = build_around(layer, shapes_of(case.given_network), _PINNED_M, progress)
    notes = [
        warning("In the scenario: {said}", said=item)
        for item in edited.notes
        if item.warning and item not in today.notes
    ]

    plane = Plane(shapes.degrees)
    todays_metres = plane.metres(shapes.degrees)
    moved = _follow_moved(successor, todays_metres, plane.metres(shapes_of(edited).degrees))
    if moved:
        template = (
            "The trips of {count:# junction|# junctions} moved to a new one within {most:g} m."
        )
        notes.append(note(template, count=moved, most=_MOVED_M))

    if case.assumptions.lane_drops:
        edited = with_lane_drops(edited)
        successor = np.concatenate([successor, _lane_drop_successors(today, edited)])

    added = np.setdiff1d(np.arange(len(edited.ids)), successor)
    edited_metres = plane.metres(shapes_of(edited).degrees)
    nearest_today = cKDTree(todays_metres).query(edited_metres[added])[1]
    notes += drops_turned_junctions(today, edited, added, todays_metres, edited_metres)
    capacity = _capacities(case, edited, successor, added)
    network = _in_todays_order(today, edited, successor, added, nearest_today, capacity)
    network = _with_originals(network, _links_lying_along(today, network, plane))
    case = _with_counts_scaled(case, _widening(case, edited, successor))
    return _with_rules_of(edited, case.on_network(network, capacity), progress).noting(*notes)


def _with_rules_of(edited: Network, case: Case, progress: Progress) -> Case:
    """Take the bans and signs of the edited roads. A format that holds none keeps today's."""
    if case.junction_data is None:
        return case
    kept = note("Guessed signals and assumed lanes stay as they are today.")
    read_rules = shapes_of(edited).read_rules
    if read_rules is no_rules:
        return case.noting(note("The edited roads have today's bans, barriers and signs."), kept)
    rules = read_rules(partial(progress, 1.0, "Reading the junctions"))
    case = replace(case, junction_data=replace(case.junction_data, of_road_file=rules))
    return case.noting(note("The edited roads have their own file's bans and signs."), kept)


def _follow_moved(successor: IntArray, todays_metres: FloatArray, edited_metres: FloatArray) -> int:
    """Give each junction with no successor the nearest new one in reach, and count them."""
    lost = np.flatnonzero(successor < 0)
    added = np.setdiff1d(np.arange(len(edited_metres)), successor)
    if not len(lost) or not len(added):
        return 0
    pairs = cKDTree(todays_metres[lost]).sparse_distance_matrix(
        cKDTree(edited_metres[added]), _MOVED_M, output_type="ndarray"
    )
    taken = set()
    for lost_row, added_row, _ in np.sort(pairs, order="v").tolist():  # The nearest first.
        if successor[lost[lost_row]] < 0 and added_row not in taken:
            successor[lost[lost_row]] = added[added_row]
            taken.add(added_row)
    return len(taken)


def _lane_drop_successors(today: Network, edited: Network) -> IntArray:
    """Give each of today's lane drops the one at the same place of the edited roads, or −1."""
    position = {name: row for row, name in enumerate(edited.ids)}
    todays_drops = today.ids[today.junctions.lane_drop]
    return np.array([position.get(name, -1) for name in todays_drops], dtype=np.intp)


def drops_turned_junctions(
    today: Network,
    edited: Network,
    added: IntArray,
    todays_metres: FloatArray,
    edited_metres: FloatArray,
) -> list[Note]:
    """Warn where a new road joins at a lane drop, which then seems to be relieved."""
    drops = np.flatnonzero(today.junctions.lane_drop)
    new_junctions = added[~edited.junctions.lane_drop[added]]
    if not len(drops) or not len(new_junctions):
        return []
    gap_m, _ = cKDTree(edited_metres[new_junctions]).query(todays_metres[drops])
    replaced = drops[gap_m < ON_LANE_DROP_M]
    if not len(replaced):
        return []
    template = (
        "The scenario has a junction in place of {count:# lane drop|# lane drops}: {places}. All "
        "its roads share its capacity, so more may pass than the narrow road can take."
    )
    places = some([today.place_name(drop) for drop in replaced])
    return [warning(template, count=len(replaced), places=places)]


def _capacities(case: Case, edited: Network, successor: IntArray, added: IntArray) -> FloatArray:
    """Let a junction keep a capacity that the user gave, and else follow its edited roads."""
    capacity = case.service.vehicles_per_hour
    everywhere = case.assumptions.capacity_everywhere
    if everywhere is not None:
        return np.concatenate([capacity, np.full(len(added), everywhere)])

    by_todays_roads = road_capacities(case.network, case.assumptions.trips_use_gates)
    by_edited_roads = road_capacities(edited, case.assumptions.trips_use_gates)
    successors_capacity = by_edited_roads[successor]
    follows_roads = (successor >= 0) & (capacity == by_todays_roads) & (successors_capacity > 0)
    capacity = np.where(follows_roads, successors_capacity, capacity)
    raised = list(case.assumptions.raised_to_counts)
    capacity[raised] *= _widening(case, edited, successor)[raised]
    return np.concatenate([capacity, by_edited_roads[added]])


def _widening(case: Case, edited: Network, successor: IntArray) -> FloatArray:
    """Give the factor by which the edits change what each junction's roads can carry."""
    before = road_capacities(case.network, case.assumptions.trips_use_gates)
    after = road_capacities(edited, case.assumptions.trips_use_gates)[successor]
    is_kept = (successor >= 0) & (before > 0) & (after > 0)
    factor: FloatArray = np.divide(after, before, out=np.ones(len(before)), where=is_kept)
    return factor


def _with_counts_scaled(case: Case, widening: FloatArray) -> Case:
    """With turns, let the floors that counts set on capacities follow the edits."""
    service = case.service
    if not (isinstance(service, CapacityChanges) and service.counted):
        return case
    counted = service.counted.times(widening, case.network)
    return replace(case, service=replace(service, counted=counted))


def _in_todays_order(
    today: Network,
    edited: Network,
    successor: IntArray,
    added: IntArray,
    nearest_today: IntArray,
    capacity: FloatArray,
) -> Network:
    """Give the edited links between all of today's junctions, and then the added ones."""
    size = len(today.ids)
    survivors = np.flatnonzero(successor >= 0)
    position = np.empty(len(edited.ids), dtype=np.intp)
    position[successor[survivors]] = survivors
    position[added] = size + np.arange(len(added))

    old = today.junctions
    new = edited.junctions
    junctions = Junctions(
        name=np.concatenate([old.name, new.name[added]]),
        site=np.concatenate([old.site, position[added]]),
        zone=np.concatenate([old.zone, new.zone[added]]),
        centroid=np.concatenate([old.centroid, new.centroid[added]]),
        lane_drop=np.concatenate([old.lane_drop, new.lane_drop[added]]),
        capacity=capacity,
        reported=np.concatenate([old.reported, old.reported[nearest_today]]),
        at_edge=np.concatenate([old.at_edge, old.at_edge[nearest_today]]),
    )
    drop = np.where(edited.links.drop >= 0, position[edited.links.drop], -1)
    old_shapes = shapes_of(today)
    new_shapes = shapes_of(edited)
    shapes = replace(
        new_shapes,
        xy=np.concatenate([old_shapes.xy, new_shapes.xy[added]]),
        degrees=np.concatenate([old_shapes.degrees, new_shapes.degrees[added]]),
    )
    return Network(
        [*today.ids, *edited.ids[added]],
        position[edited.tails],
        position[edited.heads],
        edited.seconds,
        junctions=junctions,
        links=replace(edited.links, drop=drop),
        gates=today.gates,
        shapes=shapes,
    )


def _with_originals(network: Network, original: IntArray) -> Network:
    return replace(network, links=replace(network.links, original=original))


def _links_lying_along(today: Network, network: Network, plane: Plane) -> IntArray:
    """Give each link the one of today's that its longest matching piece lies on, or −1."""
    old_shapes = shapes_of(today)
    shapes = shapes_of(network)
    old_vertex, old_start, old_end = piece_ends(old_shapes, plane)
    vertex, start, end = piece_ends(shapes, plane)
    old_piece = lying_along(start, end, old_start, old_end)

    link_count = len(network.tails)
    link = shapes.link_of(vertex)
    piece_m = shapes.piece_m[vertex]
    longest_last = np.argsort(piece_m, kind="stable")
    matched = longest_last[old_piece[longest_last] >= 0]
    original = np.full(link_count, -1)
    original[link[matched]] = old_shapes.link_of(old_vertex[old_piece[matched]])  # The last stays.

    matched_m = sum_by(link, np.where(old_piece >= 0, piece_m, 0.0), link_count)
    return np.where(matched_m > network.links.length_m / 2, original, -1)
