"""Small street plans, in metres from a point on the equator, where lengths are easy by hand."""

import json
import math

import numpy as np

RADIUS_M = 6_378_137.0  # Of WGS 84.
FLATTENING = 1 / 298.257223563
METRES_PER_DEGREE = (math.radians(RADIUS_M), math.radians(RADIUS_M * (1 - FLATTENING) ** 2))
EAST, WEST = ((0, 0), (300, 0)), ((300, 0), (0, 0))  # The south side of `block`.


def degrees(point):
    return [point[0] / METRES_PER_DEGREE[0], point[1] / METRES_PER_DEGREE[1], *point[2:]]


def road(*points, **tags):
    geometry = {"type": "LineString", "coordinates": [degrees(point) for point in points]}
    return feature(geometry, **tags)


def feature(geometry, **tags):
    tags = {key.replace("__", ":"): value for key, value in tags.items()}
    return {"type": "Feature", "properties": tags, "geometry": geometry}


def point(x, y, **tags):
    return feature({"type": "Point", "coordinates": degrees((x, y))}, **tags)


def box(west, south, east, north, **tags):
    ring = [(west, south), (east, south), (east, north), (west, north), (west, south)]
    return feature({"type": "Polygon", "coordinates": [list(map(degrees, ring))]}, **tags)


def grid(side=4, **tags):
    """Streets of 10 m/s, unevenly spaced by whole tens of metres, with stubs to the west."""
    at = [0, 200, 430, 700, 990, 1300][:side]
    rows = [street((-100, y), *((x, y) for x in at), name=f"Row {y}", **tags) for y in at]
    return rows + [street(*((x, y) for y in at), name=f"Column {x}", **tags) for x in at]


def plan_of(network):
    """Give each junction's number by its place in metres, and the links in milliseconds."""
    places = list(links_of(network)[1])
    times = [round(1000 * seconds) for seconds in network.seconds.tolist()]
    links = list(zip(network.tails.tolist(), network.heads.tolist(), times))
    return {place: number for number, place in enumerate(places)}, links


def street(*points, **tags):
    return road(*points, **{"highway": "residential", "maxspeed": "36", **tags})


def block(**south_tags):
    """A block of 300 m by 200 m with a stub off each corner. 10 m/s, unless the south differs."""
    return [
        street((0, 0), (300, 0), **south_tags),
        street((300, -100), (300, 0), (300, 200), (300, 300)),
        street((300, 200), (0, 200)),
        street((0, 300), (0, 200), (0, 0), (0, -100)),
    ]


def save(path, features):
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), "utf-8")
    return path


def log(result):
    return "\n".join(f"Warning: {note}" if note.warning else str(note) for note in result.notes)


def links_of(network):
    """Give the links' attributes by their ends in metres, and the junctions' by their places."""
    graph = network.to_networkx()
    at = {
        node: (round(data["x"] * METRES_PER_DEGREE[0]), round(data["y"] * METRES_PER_DEGREE[1]))
        for node, data in graph.nodes(data=True)
    }
    links = {(at[tail], at[head]): data for tail, head, data in graph.edges(data=True)}
    return links, {at[node]: data for node, data in graph.nodes(data=True)}


def ids_by_place(network):
    """Give each junction's id by its place in metres."""
    _, junctions = links_of(network)
    return dict(zip(junctions, network.ids))


def save_osm(path, features, unsorted):
    ids = {}
    ways = []
    for number, item in enumerate(features, 1):
        nodes = [ids.setdefault(tuple(at), len(ids) + 1) for at in item["geometry"]["coordinates"]]
        inner = [f'<nd ref="{node}"/>' for node in nodes]
        inner += [f'<tag k="{key}" v="{value}"/>' for key, value in item["properties"].items()]
        ways.append(f'<way id="{number}">{"".join(inner)}</way>')
    nodes = [f'<node id="{node}" lon="{x:.7f}" lat="{y:.7f}"/>' for (x, y), node in ids.items()]
    if unsorted:
        nodes = nodes[100:] + nodes[:100]
    path.write_text("\n".join(['<osm version="0.6">', *nodes, *ways, "</osm>"]), "utf-8")
    return path


def ones_at(network, *places):
    """Give 1 at the junctions in these places, and 0 at the others."""
    return ones_where(network, lambda x, y: (x, y) in places)


def ones_where(network, condition):
    """Give 1 at the junctions whose x and y meet a condition, and 0 at the others."""
    places, _ = plan_of(network)
    return np.array([float(condition(x, y)) for x, y in places])


def dual_carriageway(**cross_tags):
    """Two one-way roads 20 m apart, crossed by a street."""
    return [
        street((-300, 0), (0, -10), (300, 0), oneway="yes"),
        street((300, 0), (0, 10), (-300, 0), oneway="yes"),
        street((0, -200), (0, -10)),
        street((0, -10), (0, 10), **cross_tags),
        street((0, 10), (0, 200)),
    ]


def grid_town():
    steps = range(0, 2001, 200)
    rows = [street(*((x, y) for x in steps)) for y in steps]
    return [*rows, *(street(*((x, y) for y in steps)) for x in steps)]
