"""The steps from a line layer to a network, and the account of what was left out."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray, sum_by
from ..messages import InputError, Note, note, warning
from ..network import Network, RoadMap
from ..progress import Progress
from ..settings import PAPER_CAPACITY
from .capacity import junction_capacity
from .chains import Chains, find_junctions, join_pieces
from .lines import LineLayer, read_vertices
from .names import position_ids, street_names
from .pieces import Pieces, Points, components, cut_pieces, find_points
from .tags import read_tags
from .traffic import Traffic, read_traffic

_STEP = "Building the network"
_LARGE_LOSS = 0.2


def build_network(layer: LineLayer, progress: Progress) -> Network:
    """Turn road lines into the largest network in which every junction reaches every other."""
    _check_layer(layer)
    notes: list[Note] = []
    tags = read_tags(layer.attributes, len(layer.wkb), partial(progress, 0.0, _STEP))
    traffic = read_traffic(tags, notes)
    roads = np.flatnonzero(traffic.drivable)
    vertices = read_vertices(layer.wkb, roads, partial(progress, 0.25, _STEP))
    if not len(vertices.xy):
        raise InputError(
            "None of the {count:,} features of “{layer}” is a line that cars may use. {notes}",
            cure="Choose a line layer with the roads' centre lines.",
            count=len(layer.wkb),
            layer=layer.name,
            notes=[item for item in notes if "count" in item.values],
        )
    points, point = find_points(vertices.xy, _degrees(layer, vertices.xy))
    progress(0.5, _STEP)
    pieces, repeated = cut_pieces(vertices, point, points, traffic)
    empty = len(roads) - len(np.union1d(pieces.feature, repeated))
    if empty:
        notes.append(
            note("Left out {count:# road|# roads} with no line or no length.", count=empty)
        )
    if len(repeated):
        template = (
            "{count:# road repeats|# roads repeat} a stretch of another, which was counted once."
        )
        notes.append(note(template, count=len(repeated)))
    progress(0.7, _STEP)
    used, is_junction = _largest_part(pieces, len(points.xy))
    if is_junction.sum() < 3:
        raise InputError(
            "The roads of “{layer}” form no network: no connected part has three junctions, as "
            "with a single street or ring.",
            cure="Use a layer of several streets that share a vertex where they meet, and check "
            "that one-way streets do not cut them apart.",
            layer=layer.name,
        )
    notes.extend(_account(pieces, used))
    chains = join_pieces(pieces[used], is_junction)
    progress(0.8, _STEP)
    network = _assemble(layer.crs, points, np.flatnonzero(is_junction), chains, traffic, notes)
    progress(1.0, _STEP)
    return network


def _check_layer(layer: LineLayer) -> None:
    if not len(layer.wkb):
        raise InputError(
            "The layer “{layer}” is empty.",
            cure="Choose a layer that has road lines, and check its filter and selection.",
            layer=layer.name,
        )
    if not layer.crs:
        raise InputError(
            "The layer “{layer}” has no coordinate reference system (CRS), so its lengths are "
            "unknown.",
            cure="Give it its CRS, for example with “Assign projection” in QGIS.",
            layer=layer.name,
        )


def _degrees(layer: LineLayer, xy: FloatArray) -> FloatArray:
    degrees = layer.to_degrees(xy)
    off_earth = np.flatnonzero(~(np.abs(degrees) <= (360, 90)).all(axis=1))
    if len(off_earth):
        raise InputError(
            "The layer “{layer}” has a vertex at {x:g}, {y:g}, which is not on Earth in its "
            "coordinate reference system (CRS). Metres may have been labelled as degrees.",
            cure="Give it its true CRS, for example with “Assign projection” in QGIS. If that "
            "is right, check that it can be reprojected to WGS 84: a datum grid may be missing.",
            layer=layer.name,
            x=xy[off_earth[0], 0],
            y=xy[off_earth[0], 1],
        )
    return degrees


def _largest_part(pieces: Pieces, size: int) -> tuple[BoolArray, BoolArray]:
    """Mark the pieces and junctions of the strongly connected part with the most junctions."""
    part = components(size, pieces.tail, pieces.head, "strong")
    inside = part[pieces.tail] == part[pieces.head]
    is_junction = find_junctions(pieces[inside], pinned=np.zeros(size, dtype=bool))
    length = sum_by(part[pieces.tail], pieces.road_m * inside, size)
    largest = np.lexsort((length, sum_by(part, is_junction, size)))[-1]
    return inside & (part[pieces.tail] == largest), is_junction & (part == largest)


def _account(pieces: Pieces, used: BoolArray) -> list[Note]:
    """Say how much of the road length was used, and how much of it rests on defaults."""
    road_m = pieces.road_m
    used_m, lost_m = road_m[used].sum(), road_m[~used].sum()
    notes = [
        note(
            "Used {km:,.1f} km of road, {share:.1%} of the drivable length. Speeds are defaults by "
            "class on {speeds:.0%} of it, and lanes on {lanes:.0%}.",
            km=used_m / 1000,
            share=used_m / (used_m + lost_m),
            speeds=road_m[used & ~pieces.speed_given].sum() / used_m,
            lanes=road_m[used & ~pieces.lanes_given].sum() / used_m,
        )
    ]
    if lost_m:
        large = lost_m > _LARGE_LOSS * (used_m + lost_m)
        notes.append(
            (warning if large else note)(
                "Dropped {km:,.1f} km on {count:# line|# lines} outside the largest connected "
                "part: islands, and one-way streets with no way in or out.{cure}",
                km=lost_m / 1000,
                count=len(np.unique(pieces.feature[~used])),
                cure=note(" If they should connect, snap their ends together.") if large else "",
            )
        )
    return notes


def _assemble(
    crs: str,
    points: Points,
    junctions: IntArray,
    chains: Chains,
    traffic: Traffic,
    notes: list[Note],
) -> Network:
    junctions = junctions[np.lexsort(points.degrees[junctions].round(7).T)]
    number = np.empty(len(points.xy), dtype=np.intp)
    number[junctions] = np.arange(len(junctions))
    chains = chains.sorted_by(number)
    first, last, pieces, starts = chains.first, chains.last, chains.pieces, chains.start[:-1]
    tails, heads = number[first.tail], number[last.head]
    capacity, unknown = junction_capacity(len(junctions), heads, last, tails, first)
    if unknown.any():
        template = "{count:# junction|# junctions} with no class or lanes took {capacity:g} veh/h."
        notes.append(note(template, count=int(unknown.sum()), capacity=PAPER_CAPACITY))
    junction_name, link_name = street_names(chains, traffic.name, tails, heads, len(junctions))
    piece = np.insert(np.arange(len(pieces.head)), starts, starts)
    road_map = RoadMap(
        crs=crs,
        xy=points.xy[junctions],
        junction_name=junction_name,
        capacity=capacity,
        link_name=link_name,
        length_m=np.add.reduceat(pieces.length_m, starts),
        vertices=points.xy[np.insert(pieces.head, starts, first.tail)],
        vertex_start=chains.start + np.arange(len(chains.start)),
        feature=pieces.feature[piece],
        road_class=pieces.road_class[piece],
        lanes=pieces.lanes[piece],
    )
    ids = position_ids(points.degrees[junctions])
    seconds = np.add.reduceat(pieces.seconds, starts)
    return Network(ids, tails, heads, seconds, notes=notes, _map=road_map)
