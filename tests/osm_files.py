"""Small OpenStreetMap files for the tests."""

from xml.sax.saxutils import quoteattr

import pytest


def _tags(tags):
    return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags.items())


def node(number, longitude, latitude, tags=None):
    place = f'lon="{longitude:.7f}" lat="{latitude:.7f}"'
    return f'<node id="{number}" {place}>{_tags(tags or {})}</node>'


def way(number, nodes, tags=None):
    refs = "".join(f'<nd ref="{ref}"/>' for ref in nodes)
    return f'<way id="{number}">{refs}{_tags(tags or {"highway": "residential"})}</way>'


def relation(number, members, tags):
    """Its members are spelled as in "from:w1 via:n2 to:w3"."""
    text = ""
    for member in members.split():
        role, ref = member.split(":")
        kind = {"n": "node", "w": "way", "r": "relation"}[ref[0]]
        text += f'<member type="{kind}" ref="{ref[1:]}" role="{role}"/>'
    return f'<relation id="{number}">{text}{_tags({"type": "restriction", **tags})}</relation>'


def save_osm(path, things):
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">', *things, "</osm>"]
    path.write_text("\n".join(lines), "utf-8")
    return path


def converted(source, path, options="pbf"):
    """Have osmium write a file anew."""
    osmium = pytest.importorskip("osmium")
    with osmium.SimpleWriter(osmium.io.File(str(path), options)) as writer:
        osmium.apply(str(source), writer)
    return path


def grid_place(number):
    """Node 23 is in column 2 and row 3."""
    return (9 + number // 10 / 1000, 45 + number % 10 / 1000)


def crossroads():
    """Four streets that meet at node 22, with a signal, a bollard and a banned left turn."""
    tags = {22: {"highway": "traffic_signals"}, 32: {"barrier": "bollard"}}
    numbers = [2, 12, 20, 21, 22, 23, 24, 32, 42]
    return [
        *(node(number, *grid_place(number), tags.get(number)) for number in numbers),
        way(1, [2, 12, 22], {"highway": "residential", "name": "West"}),
        way(2, [24, 23, 22]),
        way(3, [22, 32, 42]),
        way(4, [22, 21, 20]),
        relation(901, "from:w1 via:n22 to:w2", {"restriction": "no_left_turn"}),
    ]
