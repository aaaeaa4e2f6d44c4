"""Run the junction model on a plan in metres, and read the answer by places."""

from itertools import permutations

import numpy as np
from osm_files import node, relation, save_osm, way
from plans import METRES_PER_DEGREE, degrees, log, street

from mcm import Demand, Model

X = (0, 0)
W, E, S, N = (-300, 0), (300, 0), (0, -300), (0, 300)
SIGNAL = {"highway": "traffic_signals"}
BOLLARD = {"barrier": "bollard"}


def tee(**main_tags):
    """A main road from west to east, and a side street from the south."""
    return [street(W, X, E, **{"highway": "tertiary", **main_tags}), street(S, X)]


def crossroads(**main_tags):
    return [*tee(**main_tags), street(X, N)]


def place_of(longitude_and_latitude):
    return tuple(round(value) for value in np.multiply(longitude_and_latitude, METRES_PER_DEGREE))


def places_of(line):
    return [place_of(vertex) for vertex in line["geometry"]["coordinates"]]


def steps(path):
    return list(zip(path, path[1:]))


def save_map(path, streets, node_tags, bans):
    """Make a way of each straight piece. A ban is its `restriction` and then its places."""
    number = {}
    ways = []
    way_between = {}
    for line in streets:
        for one, other in steps(places_of(line)):
            ends = [number.setdefault(place, len(number) + 1) for place in (one, other)]
            ways.append(way(len(ways) + 1, ends, line["properties"]))
            way_between[one, other] = way_between[other, one] = len(ways)
    assert set(node_tags) <= set(number)

    relations = []
    for restriction, *places in bans:
        first, *between, last = (way_between[step] for step in steps(places))
        via = " ".join(f"via:w{one}" for one in between) or f"via:n{number[places[1]]}"
        members = f"from:w{first} {via} to:w{last}"
        relations.append(relation(len(relations) + 1, members, {"restriction": restriction}))
    nodes = []
    for place in number:
        longitude, latitude = degrees(place)
        # A centimetre further east, as GDAL takes a node at 0°, 0° for a missing one.
        nodes.append(node(number[place], longitude + 1e-7, latitude, node_tags.get(place)))
    return save_osm(path, [*nodes, *ways, *relations])


class Run:
    """Trips an hour between places, or else one between each two junctions."""

    def __init__(self, network, trips=None, period=60, capacity=None, **options):
        self.network = network
        self.places = [place_of(junction) for junction in network.shapes.degrees]
        self.jid = dict(zip(self.places, network.ids))
        self.trips = trips or dict.fromkeys(permutations(self.places, 2), 1.0)
        origins, destinations = ([self.jid[place] for place in end] for end in zip(*self.trips))
        self.solution = Model(
            network,
            demand=Demand.table(origins, destinations, list(self.trips.values())),
            capacity=capacity and {self.jid[place]: given for place, given in capacity.items()},
            junction_model="turns",
            **{"guess_signals": "no", **options},
        ).solve(period=period)
        self.summary = self.solution.summary
        self.log = log(self.solution)

    def junction(self, place):
        return _row(self.solution.junctions, jid=self.jid[place])

    def control(self, place):
        junction = self.junction(place)
        return junction["control"], junction["control_by"]

    def approach(self, start, end=X):
        return _row(self.solution.approaches, from_jid=self.jid[start], to_jid=self.jid[end])

    def turn(self, start, *via_and_end):
        *via, end = (self.jid[place] for place in via_and_end)
        turns = self.solution.turn_flows
        return _row(turns, from_jid=self.jid[start], via_jid=" ".join(via), to_jid=end)

    def links(self):
        """Give the places along each link."""
        return [tuple(map(place_of, line)) for line in link_lines(self.network)]

    def routes(self):
        """Give the links of the routes that are in use, by their origin and destination."""
        network = self.network
        by_pair = {}
        for links in routes_in_use(self.solution):
            pair = self.places[network.tails[links[0]]], self.places[network.heads[links[-1]]]
            by_pair.setdefault(pair, []).append(links)
        return by_pair

    def route(self, origin, destination):
        """Give the junctions on a pair's only route, or None."""
        (links,) = self.routes().get((origin, destination), [None])
        return links and [origin, *(self.places[head] for head in self.network.heads[links])]


def _row(table, **wanted):
    (row,) = np.flatnonzero(np.all([table[key] == value for key, value in wanted.items()], axis=0))
    return {key: column[row] for key, column in table.items()}


def link_lines(network):
    return np.split(network.shapes.vertex_degrees, network.shapes.vertex_start[1:-1])


def routes_in_use(solution):
    """Give the links of each, in driving order."""
    solved = solution.solved
    routes = solved.equilibrium.routes if solved.equilibrium else solved.assignment.routes
    spelled = routes.paths.routes.spelled_out(routes.paths.runs)
    drives = routes.graph.drives.astype(int).tolil()
    links_of_edge = [
        np.repeat(*row).tolist() if row[0] else [] for row in zip(drives.rows, drives.data)
    ]
    last_of_edge = routes.graph.link.tolist()
    tails, heads = solved.network.tails.tolist(), solved.network.heads.tolist()

    def in_order(links, junction, last):
        """An edge through a crossing of several junctions has its links in no order."""
        if not links:
            yield []
        for index, link in enumerate(links):
            rest = links[:index] + links[index + 1 :]
            if tails[link] == junction and (rest or last in (link, -1)):
                yield from ([link, *onward] for onward in in_order(rest, heads[link], last))

    for route in np.flatnonzero(routes.trips > 0):
        driven = []
        for edge in spelled.items[spelled.starts[route] : spelled.starts[route + 1]].tolist():
            junction = heads[driven[-1]] if driven else routes.origin[route]
            driven += next(in_order(links_of_edge[edge], junction, last_of_edge[edge]))
        yield driven
