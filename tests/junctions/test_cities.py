"""The routes of two cities against their restrictions and bollards, as pyosmium reads them."""

import re
from collections import defaultdict

import networkx as nx
import numpy as np
import pytest
from junctions.runs import link_lines, routes_in_use, steps
from plans import log

from mcm import Model, read_roads

pytestmark = pytest.mark.long


def read_city(path):
    """Give each restriction on cars at all hours as (only, places), and the plain bollards."""
    osmium = pytest.importorskip("osmium")
    place, ways, restrictions, bollards = {}, {}, [], set()
    for thing in osmium.FileProcessor(str(path)):
        tags = dict(thing.tags)
        if thing.is_node():
            place[thing.id] = (thing.location.x, thing.location.y)
            if tags == {"barrier": "bollard"}:
                bollards.add(place[thing.id])
        elif thing.is_way():
            ways[thing.id] = [place[node.ref] for node in thing.nodes]
        elif "restriction" in tags and not re.search("hour_|day_|time|motorcar", str(tags)):
            members = defaultdict(list)
            for member in thing.members:
                nodes = ways.get(member.ref) if member.type == "w" else [place.get(member.ref)]
                members[member.role].append(nodes)
            only = tags["restriction"].startswith("only_")
            restrictions += [(only, path) for path in paths_through(members)]
    return restrictions, bollards


def as_in_osmium(degrees):
    return list(map(tuple, np.rint(np.multiply(degrees, 1e7)).astype(int).tolist()))


def paths_through(members):
    roles = [members[role] for role in ("from", "via", "to")]
    if not all(roles) or not all(nodes for role in roles for nodes in role):
        return

    def leaving(nodes, start):
        return [one for one in (nodes, nodes[::-1]) if one[0] == start][:1]

    for way_in in members["from"]:
        paths = [way_in[-2:], way_in[1::-1]]
        for via in members["via"]:
            paths = [path + onward[1:] for path in paths for onward in leaving(via, path[-1])]
        for way_out in members["to"]:
            yield from ((*path, out[1]) for path in paths for out in leaving(way_out, path[-1]))


class Checker:
    """Restrictions that lie wholly on some links."""

    def __init__(self, lines, restrictions, bollards):
        pieces = {step for line in lines for step in steps(line)}
        self.restrictions = [one for one in restrictions if pieces.issuperset(steps(one[1]))]
        self.bollards = bollards
        self.by_way_in = defaultdict(list)
        for only, path in self.restrictions:
            self.by_way_in[path[:2]].append((only, path))
        self.met = set()

    def allows(self, trail):
        for index, way_in in enumerate(steps(trail)):
            follows = []
            for only, path in self.by_way_in.get(way_in, ()):
                self.met.add(path)
                driven = tuple(trail[index : index + len(path)])
                if only:
                    follows.append(driven == path[: len(driven)])
                elif driven == path:
                    return False
            if follows and not any(follows):
                return False
        passed = zip(trail, trail[1:], trail[2:])
        return not any(at in self.bollards and before != after for before, at, after in passed)


@pytest.mark.parametrize("routing", ["fastest", "reroute"])
@pytest.mark.parametrize("city", ["heidelberg", "milan"])
def test_no_route_breaks_a_restriction(shared, city, routing):
    path = shared / "cities" / f"{city}_with_bans.osm.pbf"
    network = read_roads(path)
    model = Model(network, junction_model="turns", routing=routing, sample=10_000, rounds=4)
    solution = model.solve(trips=12_000)
    lines = list(map(as_in_osmium, link_lines(network)))
    checker = Checker(lines, *read_city(path))

    for links in routes_in_use(solution):
        trail = [lines[links[0]][0], *(place for link in links for place in lines[link][1:])]
        assert checker.allows(trail), trail
    assert len(checker.met) > 0.85 * len(checker.restrictions) > 300

    # The others require what every driver does anyway, or ban a U-turn that nobody can make.
    junctions = {line[0] for line in lines}
    binding = [
        path
        for only, path in checker.restrictions
        if junctions & {*path[1:-1]} or not (only or path[0] == path[-1])
    ]
    assert f"Used {len(binding)} turn bans." in log(solution)


@pytest.mark.parametrize("city", ["heidelberg", "milan"])
def test_the_junctions_that_are_said_to_be_cut_off(shared, city):
    path = shared / "cities" / f"{city}_with_bans.osm.pbf"
    network = read_roads(path)
    lines = list(map(as_in_osmium, link_lines(network)))
    barriers = as_in_osmium(network.shapes.read_rules(lambda: None).barriers)
    checker = Checker(lines, read_city(path)[0], set(barriers))

    leaving = defaultdict(list)
    turns = nx.DiGraph()
    for link, line in enumerate(lines):
        if checker.allows(line):
            leaving[line[0]].append(link)
            turns.add_node(link)
    for link in list(turns):
        for onward in leaving[lines[link][-1]]:
            if checker.allows(lines[link] + lines[onward][1:]):
                turns.add_edge(link, onward)
    inside = min(max(nx.strongly_connected_components(turns), key=len))
    with_way_in = {network.heads[link] for link in {inside, *nx.descendants(turns, inside)}}
    with_way_out = {network.tails[link] for link in {inside, *nx.ancestors(turns, inside)}}
    cut_off = sorted({*range(len(network.ids))} - (with_way_in & with_way_out))

    said = log(Model(network, junction_model="turns", sample=1000).solve(trips=100))
    assert f"cut off {len(cut_off)} junctions" in said
    assert all(network.ids[junction] in said for junction in cut_off[:5])
