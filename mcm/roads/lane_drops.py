"""Give a queue to each place between two junctions where a road narrows.

A lane drop gets a row after the network's junctions, so that it is solved and reported as they are.
Yet it ends no link and starts no trip: its link runs through it, and `links.drop` says which.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import IntArray
from ..base.tables import stack
from ..geometry.plane import Plane
from ..network.network import Network, shapes_of
from ..network.shapes import Shapes
from ..network.tables import Junctions
from .names import spell_position


def with_lane_drops(network: Network) -> Network:
    """Add the lane drops of the links that have none yet."""
    shapes = network.shapes
    if shapes is None:
        return network
    narrowing = shapes.narrowings()
    centroid = network.junctions.centroid
    is_connector = centroid[network.tails] | centroid[network.heads]
    links = np.flatnonzero((narrowing >= 0) & (network.links.drop < 0) & ~is_connector)
    if not len(links):
        return network

    vertex = narrowing[links]
    rows = len(network.ids) + np.arange(len(links))
    drop = network.links.drop.copy()
    drop[links] = rows
    added = _junctions(network, links, vertex, rows)
    return replace(
        network,
        ids=np.array([*network.ids, *_ids(shapes, vertex)], dtype=object),
        junctions=Junctions(**stack([vars(network.junctions), vars(added)])),
        links=replace(network.links, drop=drop),
        shapes=replace(
            shapes,
            xy=np.concatenate([shapes.xy, shapes.vertices[vertex]]),
            degrees=np.concatenate([shapes.degrees, shapes.vertex_degrees[vertex]]),
        ),
    )


def assumed_drops(network: Network) -> IntArray:
    """Give the lane drops at which the road narrows only by taking its class's default lanes."""
    links = network.links.with_a_drop
    if not len(links):
        return links
    shapes = shapes_of(network)
    vertex = shapes.narrowings()[links]
    given_capacity = np.where(shapes.lanes_given, shapes.capacity, np.inf)
    narrowest_given = np.minimum.reduceat(given_capacity, shapes.vertex_start[:-1])[links]
    loses_lanes = shapes.lanes[vertex + 1] < shapes.lanes[vertex]
    assumed = loses_lanes & (shapes.capacity[vertex + 1] < narrowest_given)
    return network.links.drop[links[assumed]]


def _junctions(network: Network, links: IntArray, vertex: IntArray, rows: IntArray) -> Junctions:
    shapes = shapes_of(network)
    narrow_piece = vertex + 1
    names = [f"{street} (lane drop)" if street else "" for street in shapes.street[narrow_piece]]
    in_first_half = shapes.sum_up_to(vertex, shapes.piece_m) < network.links.length_m[links] / 2
    nearer_end = np.where(in_first_half, network.tails[links], network.heads[links])
    return replace(
        Junctions.plain(len(links)),
        name=np.array(names, dtype=object),
        site=rows,
        lane_drop=np.ones(len(links), dtype=bool),
        capacity=shapes.capacity[narrow_piece],
        reported=network.junctions.reported[nearer_end],
        at_edge=network.junctions.at_edge[nearer_end],
    )


def _ids(shapes: Shapes, vertex: IntArray) -> list[str]:
    """Spell each place with the bearing of its traffic, as both directions may narrow there."""
    ids = []
    for here, ahead in zip(shapes.vertex_degrees[vertex], shapes.vertex_degrees[vertex + 1]):
        ends = np.array([here, ahead])
        start, end = Plane(ends).metres(ends)
        east, north = end - start
        bearing = round(np.degrees(np.arctan2(east, north))) % 360
        ids.append(f"{spell_position(*here.round(7))}_drop{bearing:03}")
    return ids
