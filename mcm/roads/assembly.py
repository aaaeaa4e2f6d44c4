"""Turn the surveyed roads into a network's tables and shapes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Callable

import numpy as np

from ..base.arrays import AnyArray, BoolArray, FloatArray, IntArray
from ..base.progress import Progress
from ..capacity.arms import Arms
from ..capacity.from_roads import capacity_by_roads
from ..capacity.movements import LEFT, RIGHT, Movements
from ..declarations import road_classes
from ..declarations.settings import AREA, DRIVING_SIDE, SITE_DISTANCE
from ..declarations.values import SettingValues
from ..geometry.features import Features
from ..geometry.polygons import inside_area
from ..network.network import Network
from ..network.shapes import Shapes
from ..network.tables import Junctions, Links
from .chains import Chains, join_pieces
from .credit import credit_of
from .edges import find_edge
from .faults import Fault, find_faults
from .learning import likely_lanes
from .names import position_ids, street_names
from .pieces import Pieces
from .rule_reader import rule_reader
from .sites import find_sites
from .sorting import rows_in_order
from .survey import STEP, Survey

_SIDES = {"right": RIGHT, "left": LEFT}


@dataclass(frozen=True)
class Built:
    """A network, with all that its check needs."""

    network: Network
    survey: Survey
    chains: Chains
    capacity_rule: AnyArray  # Of each junction.
    faults: Callable[[], list[Fault]]  # The costliest first. They are looked for on first use.


def junction_points(survey: Survey) -> IntArray:
    """Give the point of each junction, in the network's order: by position, then tier."""
    points = np.flatnonzero(survey.is_junction)
    longitude, latitude = survey.segments.degrees[points].round(7).T
    return points[rows_in_order(latitude, longitude, survey.segments.tier[points])]


def length_shares(survey: Survey) -> dict[str, float]:
    """Give the percentage of road length that is used, and of that with defaults."""
    pieces = survey.pieces
    used_m = pieces.road_m * survey.used
    return {
        "used_length": 100 * float(pieces.road_m[survey.used].sum() / pieces.road_m.sum()),
        "default_speeds": 100 * float(np.average(~pieces.speed_given, weights=used_m)),
        "default_lanes": 100 * float(np.average(~pieces.lanes_given, weights=used_m)),
    }


def assemble(
    survey: Survey,
    settings: SettingValues,
    area: Features | None,
    centroid_points: IntArray,
    progress: Progress,
    driving_side: int | None = None,
) -> Built:
    """Join the pieces of road into links from junction to junction.

    Unless the `driving_side` is given or set, the roads show it.
    """
    segments = survey.segments
    points = junction_points(survey)
    size = len(points)
    junction_at = np.full(len(segments.xy), -1)
    junction_at[points] = np.arange(size)

    chains = join_pieces(survey.pieces[survey.used], junction_at)
    progress(0.8, STEP)
    tails = junction_at[chains.first.tail]
    heads = junction_at[chains.last.head]
    approaches = _arms(survey, heads, chains.last, inbound=True)
    exits = _arms(survey, tails, chains.first, inbound=False)
    movements = Movements(size, approaches, exits)
    if driving_side is None:
        by_roads = LEFT if survey.keeps_left else movements.driving_side()
        driving_side = _SIDES.get(settings[DRIVING_SIDE], by_roads)
    capacity, capacity_rule = capacity_by_roads(movements, driving_side)
    junction_names, link_names = street_names(chains, survey.traffic.name, tails, heads, size)
    progress(0.9, STEP)

    edge = find_edge(survey, chains, points, junction_at)
    metres = segments.metres[points]
    centroid = np.isin(points, centroid_points)
    reported = ~centroid
    if area is not None:
        reported &= inside_area(area, segments.plane, metres, AREA)
    junctions = replace(
        Junctions.plain(size),
        name=junction_names,
        site=find_sites(chains, survey.traffic, tails, heads, metres, settings[SITE_DISTANCE]),
        centroid=centroid,
        capacity=capacity,
        reported=reported,
        at_edge=edge.near,
    )

    first_pieces = chains.start[:-1]
    links = replace(
        Links.plain(len(tails)),
        name=link_names,
        length_m=np.add.reduceat(chains.pieces.length_m, first_pieces),
        lanes=np.minimum.reduceat(chains.pieces.lanes, first_pieces),
        access_only=np.logical_or.reduceat(_for_access(survey, chains.pieces), first_pieces),
    )
    network = Network(
        position_ids(segments.degrees[points]),
        tails,
        heads,
        np.add.reduceat(chains.pieces.seconds, first_pieces),
        junctions=junctions,
        links=links,
        gates=edge.gates,
        credit=credit_of(survey.layer, survey.schema),
        shapes=_shapes(survey, settings, chains, points, driving_side),
    )
    check_cancelled = partial(progress, 1.0, "Looking for faults")
    faults = cache(partial(find_faults, survey, edge.ends, check_cancelled))
    return Built(network, survey, chains, capacity_rule, faults)


def _for_access(survey: Survey, pieces: Pieces) -> BoolArray:
    forward, backward = survey.traffic.access_only[pieces.stretch].T
    access_only: BoolArray = np.where(pieces.as_drawn, forward, backward)
    return access_only


def _arms(survey: Survey, junction: IntArray, pieces: Pieces, inbound: bool) -> Arms:
    near, far = (pieces.head, pieces.tail) if inbound else (pieces.tail, pieces.head)
    metres = survey.segments.metres
    east, north = (metres[far] - metres[near]).T
    return Arms(
        junction=junction,
        angle=np.degrees(np.arctan2(north, east)),
        capacity=pieces.capacity,
        road_class=pieces.road_class,
        two_way=pieces.two_way,
        roundabout=survey.traffic.roundabout[pieces.stretch],
        lanes_given=pieces.lanes_given,
    )


def _dropped_streets(survey: Survey) -> FloatArray:
    """Give the ends of the unused pieces, but for motorways, which are no place's own street."""
    pieces = survey.pieces
    is_street = pieces.road_class > road_classes.CLASS_NUMBER["motorway_link"]
    ends = np.column_stack([pieces.tail, pieces.head])[is_street & ~survey.used]
    degrees: FloatArray = survey.segments.degrees[ends]
    return degrees


def _shapes(
    survey: Survey, settings: SettingValues, chains: Chains, points: IntArray, driving_side: int
) -> Shapes:
    segments = survey.segments
    pieces = chains.pieces
    # A link has one vertex more than it has pieces, so its first piece stands twice.
    first_pieces = chains.start[:-1]
    piece = np.insert(np.arange(len(pieces.head)), first_pieces, first_pieces)
    vertex_points = np.insert(pieces.head, first_pieces, chains.first.tail)
    stretch = pieces.stretch[piece]
    return Shapes(
        crs=survey.layer.crs,
        layer=survey.layer.name,
        settings=settings,
        schema=survey.schema,
        used_percent=length_shares(survey)["used_length"],
        driving_side=driving_side,
        read_rules=rule_reader(survey.layer, survey.schema),
        learnt=survey.learnt,
        xy=segments.xy[points],
        degrees=segments.degrees[points],
        dropped=_dropped_streets(survey),
        vertices=segments.xy[vertex_points],
        vertex_degrees=segments.degrees[vertex_points],
        vertex_start=chains.start + np.arange(len(chains.start)),
        feature=np.asarray(survey.layer.ids)[survey.traffic.feature[stretch]],
        street=survey.traffic.name[stretch],
        road_number=survey.traffic.road_number[stretch],
        road_class=pieces.road_class[piece],
        lanes=pieces.lanes[piece],
        lanes_given=pieces.lanes_given[piece],
        likely_lanes=likely_lanes(pieces, survey.traffic, survey.learnt)[piece],
        capacity=pieces.capacity[piece],
        capacity_given=pieces.capacity_given[piece],
        two_way=pieces.two_way[piece],
        roundabout=survey.traffic.roundabout[stretch],
        as_drawn=pieces.as_drawn[piece],
        piece_m=np.insert(pieces.length_m, first_pieces, 0.0),
        piece_seconds=np.insert(pieces.seconds, first_pieces, 0.0),
    )
