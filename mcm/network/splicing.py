"""Make a junction in the middle of a road, and add links. Other junctions keep their numbers."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import FloatArray, IntArray, sum_by
from ..base.tables import Table, select, stack
from ..geometry.plane import Plane
from .network import Network, shapes_of
from .overlay import piece_ends
from .rules import NEAR_THE_LINE_M
from .shapes import Shapes
from .tables import Junctions, Links
from .values import spell_position

_AT_VERTEX_M = 0.1
_SAME_ROAD_M = 0.001  # Between the two directions of a street.
_MOST_FITTED = 5000  # Vertices.


def nearest_spots(
    spot: FloatArray, start: FloatArray, end: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Give the share of each segment that lies before its nearest point to a spot, and the gap."""
    span = end - start
    squared_length = np.maximum((span**2).sum(axis=1), 1e-18)
    along = np.clip(((spot - start) * span).sum(axis=1) / squared_length, 0, 1)
    return along, np.hypot(*(start + along[:, None] * span - spot).T)


def junction_on_road(network: Network, place: FloatArray) -> tuple[Network, int]:
    """Give the junction at which a place joins the nearest road, or −1 if none is in reach.

    Unless one of that road's junctions is in reach too, the road is cut at a new one.
    """
    shapes = shapes_of(network)
    plane = Plane(shapes.degrees)
    spot = plane.metres(place[None])[0]
    vertex, start, end = piece_ends(shapes, plane)
    link = shapes.link_of(vertex)
    along, gap_m = nearest_spots(spot, start, end)
    centroid = network.junctions.centroid
    gap_m[centroid[network.tails[link]] | centroid[network.heads[link]]] = np.inf
    nearest_ends = np.zeros(0, dtype=np.intp)
    is_on_road = gap_m.min(initial=np.inf) <= NEAR_THE_LINE_M
    if is_on_road:
        nearest_link = link[gap_m.argmin()]
        nearest_ends = np.array([network.tails[nearest_link], network.heads[nearest_link]])

    real = np.flatnonzero(~centroid & ~network.junctions.lane_drop)
    closed_off = np.setdiff1d(real, np.concatenate([network.tails, network.heads]))
    junctions = np.concatenate([nearest_ends, closed_off])
    junction_gap_m = np.hypot(*(plane.metres(shapes.degrees[junctions]) - spot).T)
    if junction_gap_m.min(initial=np.inf) <= NEAR_THE_LINE_M + _AT_VERTEX_M:
        return network, int(junctions[junction_gap_m.argmin()])
    if not is_on_road:
        return network, -1

    piece = gap_m.argmin()
    runs_back = np.hypot(*(start - end[piece]).T) + np.hypot(*(end - start[piece]).T) < _SAME_ROAD_M
    pieces = np.union1d([piece], np.flatnonzero(runs_back)[:1])
    junction = len(network.ids)
    for cut in pieces[::-1]:  # The later first, so that the other keeps its number.
        network, cut_vertex = _with_vertex(network, vertex[cut], along[cut])
        if len(network.ids) == junction:
            at = slice(cut_vertex, cut_vertex + 1)
            bent = shapes_of(network)
            network = with_junctions(network, bent.vertices[at], bent.vertex_degrees[at])
        network = _parted(network, cut_vertex, junction)
    return network, junction


def with_junctions(network: Network, xy: FloatArray, degrees: FloatArray) -> Network:
    """Add junctions with no links yet. Each is in the study area if its nearest neighbour is."""
    shapes = shapes_of(network)
    plane = Plane(shapes.degrees)
    metres = plane.metres(shapes.degrees)
    nearest = [np.hypot(*(metres - spot).T).argmin() for spot in plane.metres(degrees)]
    added = replace(
        Junctions.plain(len(xy)),
        site=len(network.ids) + np.arange(len(xy)),
        reported=network.junctions.reported[nearest],
        at_edge=network.junctions.at_edge[nearest],
    )
    ids = [spell_position(*place) for place in degrees.round(7).tolist()]
    return replace(
        network,
        ids=np.array([*network.ids, *ids], dtype=object),
        junctions=Junctions(**stack([vars(network.junctions), vars(added)])),
        shapes=replace(
            shapes,
            xy=np.concatenate([shapes.xy, xy]),
            degrees=np.concatenate([shapes.degrees, degrees]),
        ),
    )


def with_links_of(network: Network, other: Network, junction_of: IntArray) -> Network:
    """Add the links of a network drawn in degrees. `junction_of` places its junctions, or is −1."""
    shapes = shapes_of(network)
    drawn = shapes_of(other)
    is_new = junction_of < 0
    junction_of = np.where(is_new, len(network.ids) + np.cumsum(is_new) - 1, junction_of)
    new_degrees = drawn.degrees[is_new]
    network = with_junctions(network, _in_crs(shapes, new_degrees), new_degrees)
    shapes = shapes_of(network)

    tails = junction_of[other.tails]
    heads = junction_of[other.heads]
    vertices = _in_crs(shapes, drawn.vertex_degrees)
    vertices[drawn.vertex_start[:-1]] = shapes.xy[tails]
    vertices[drawn.vertex_start[1:] - 1] = shapes.xy[heads]
    drawn = replace(drawn, vertices=vertices, feature=np.full(len(vertices), -1))
    links = replace(other.links, original=np.full(len(tails), -1))
    vertex_start = np.append(shapes.vertex_start[:-1], len(shapes.vertices) + drawn.vertex_start)
    columns = stack([_vertex_table(shapes), _vertex_table(drawn)])
    return replace(
        network,
        tails=np.concatenate([network.tails, tails]),
        heads=np.concatenate([network.heads, heads]),
        seconds=np.concatenate([network.seconds, other.seconds]),
        links=Links(**stack([vars(network.links), vars(links)])),
        shapes=_with_vertices(shapes, columns, vertex_start),
    )


def _in_crs(shapes: Shapes, degrees: FloatArray) -> FloatArray:
    """Turn degrees into the roads' coordinates by the quadratic that does so for their vertices."""
    if np.array_equal(shapes.xy, shapes.degrees):
        return degrees.copy()
    fitted = slice(None, None, 1 + len(shapes.vertices) // _MOST_FITTED)
    plane = Plane(shapes.degrees)
    known_metres = plane.metres(shapes.vertex_degrees[fitted])
    middle = known_metres.mean(axis=0)
    width_m = np.ptp(known_metres, axis=0).max()

    def terms(metres: FloatArray) -> FloatArray:
        x, y = ((metres - middle) / width_m).T
        return np.column_stack([np.ones(len(x)), x, y, x * x, x * y, y * y])

    known = terms(known_metres)
    wanted = terms(plane.metres(degrees))
    # The straight part is fitted first, as a few roads leave the bend open.
    straight = np.linalg.lstsq(known[:, :3], shapes.vertices[fitted], rcond=None)[0]
    rest = shapes.vertices[fitted] - known[:, :3] @ straight
    bend = np.linalg.lstsq(known, rest, rcond=1e-3)[0]
    return np.asarray(wanted[:, :3] @ straight + wanted @ bend)


def _vertex_table(shapes: Shapes) -> Table:
    """Give all the columns that have a row for each vertex."""
    others = ("xy", "degrees", "dropped", "vertex_start")
    arrays = {key: value for key, value in vars(shapes).items() if isinstance(value, np.ndarray)}
    return {key: column for key, column in arrays.items() if key not in others}


def _with_vertices(shapes: Shapes, columns: Table, vertex_start: IntArray) -> Shapes:
    return replace(shapes, vertex_start=vertex_start, **columns)  # type: ignore[arg-type]


def _with_row_twice(shapes: Shapes, vertex: int) -> Table:
    rows = np.insert(np.arange(len(shapes.vertices)), vertex, vertex)
    return select(_vertex_table(shapes), rows)


def _with_vertex(network: Network, vertex: int, along: float) -> tuple[Network, int]:
    """Give the vertex at a share of the piece that leads to one, adding it if there is none."""
    shapes = shapes_of(network)
    if min(along, 1 - along) * shapes.piece_m[vertex] < _AT_VERTEX_M:
        return network, vertex - 1 + round(along)
    columns = _with_row_twice(shapes, vertex)
    for key in ("vertices", "vertex_degrees"):
        start, end = columns[key][vertex - 1 : vertex + 1]
        columns[key][vertex] = start + along * (end - start)
    for key in ("piece_m", "piece_seconds"):
        columns[key][vertex : vertex + 2] *= (along, 1 - along)
    vertex_start = shapes.vertex_start + (shapes.vertex_start > vertex)
    return replace(network, shapes=_with_vertices(shapes, columns, vertex_start)), vertex


def _parted(network: Network, vertex: int, junction: int) -> Network:
    """Make two links of one, which meet in a junction at one of its inner vertices."""
    shapes = shapes_of(network)
    link = int(shapes.link_of(np.array([vertex]))[0])
    second_start = vertex + 1
    columns = _with_row_twice(shapes, second_start)
    columns["vertices"][vertex : vertex + 2] = shapes.xy[junction]
    columns["vertex_degrees"][vertex : vertex + 2] = shapes.degrees[junction]
    columns["piece_m"][second_start] = 0.0
    columns["piece_seconds"][second_start] = 0.0
    vertex_start = shapes.vertex_start + (shapes.vertex_start > vertex)
    shapes = _with_vertices(shapes, columns, np.insert(vertex_start, link + 1, second_start))

    rows = np.insert(np.arange(len(network.tails)), link, link)
    links = network.links.take(rows)
    seconds = network.seconds[rows]
    narrowing = shapes.narrowings()
    for half in (link, link + 1):
        own = slice(*shapes.vertex_start[half : half + 2])
        seconds[half] = shapes.piece_seconds[own].sum()
        links.length_m[half] = shapes.piece_m[own].sum()
        links.lanes[half] = shapes.lanes[own].min()
        streets, street = np.unique(shapes.street[own], return_inverse=True)
        named_m = sum_by(street, shapes.piece_m[own], len(streets)) * (streets != "")
        links.name[half] = streets[named_m.argmax()]
        narrows_at = shapes.vertex_degrees[narrowing[half]]
        if narrowing[half] < 0 or (narrows_at != shapes.degrees[links.drop[half]]).any():
            links.drop[half] = -1
    return replace(
        network,
        tails=np.insert(network.tails, link + 1, junction),
        heads=np.insert(network.heads, link, junction),
        seconds=seconds,
        links=links,
        shapes=shapes,
    )
