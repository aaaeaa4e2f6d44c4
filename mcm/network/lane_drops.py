"""Give a queue to each place between two junctions where a road narrows.

A lane drop gets a row after the network's junctions, so that it is solved and reported as they are.
Yet it ends no link and starts no trip: its link runs through it, and `links.drop` says which.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import BoolArray, IntArray
from ..base.tables import stack
from ..geometry.plane import Plane
from .network import Network, shapes_of
from .shapes import Shapes
from .tables import Junctions
from .values import spell_position


def with_lane_drops(network: Network) -> Network:
    """Add the lane drops of the links that have none yet."""
    links = links_lacking_a_drop(network)
    if not len(links):
        return network

    shapes = shapes_of(network)
    vertex = shapes.narrowings()[links]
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


def with_lane_drops_anew(network: Network, changed: BoolArray) -> Network:
    """Find the lane drops of some links again. One at the place of an earlier one gets its row."""
    drop = np.where(changed, -1, network.links.drop)
    network = replace(network, links=replace(network.links, drop=drop))
    links = links_lacking_a_drop(network)
    shapes = shapes_of(network)
    row_of_id = {network.ids[row]: row for row in np.flatnonzero(network.junctions.lane_drop)}
    drop = drop.copy()
    drop[links] = [row_of_id.get(name, -1) for name in _ids(shapes, shapes.narrowings()[links])]
    return with_lane_drops(replace(network, links=replace(network.links, drop=drop)))


def links_lacking_a_drop(network: Network) -> IntArray:
    """Give the links that narrow on the way, and have no lane drop to limit their flow."""
    if network.shapes is None:
        return np.zeros(0, dtype=np.intp)
    centroid = network.junctions.centroid
    is_connector = centroid[network.tails] | centroid[network.heads]
    narrows = network.shapes.narrowings() >= 0
    return np.flatnonzero(narrows & (network.links.drop < 0) & ~is_connector)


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
        reported=np.isin(links, network.reported_links),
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
