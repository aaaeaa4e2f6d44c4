"""Routes in seeded towns with bans, barriers and signals, against a brute-force search."""

import random
from functools import partial
from itertools import product

import pytest
from junctions.brute_force import Driver
from junctions.runs import BOLLARD, SIGNAL, places_of, steps
from networks import seeds
from plans import ids_by_place, street

from mcm.routing.listed import finder

COLUMNS = (0, 200, 218, 420, 650)  # The streets that are 18 m apart cross as one site.
ROWS = (0, 190, 208, 400, 610)


def random_town(seed, build):
    """Give its streets, the tags of its nodes, and its bans."""
    rng = random.Random(seed)
    streets = []
    nodes = {}
    corners = list(product(COLUMNS, ROWS))
    blocks = [((a, y), (b, y)) for a, b in steps(COLUMNS) for y in ROWS]
    blocks += [((x, a), (x, b)) for a, b in steps(ROWS) for x in COLUMNS]
    for ends in blocks:
        start, end = rng.sample(ends, 2)
        is_short = abs(end[0] - start[0]) + abs(end[1] - start[1]) < 20
        tags = {"maxspeed": "36" if is_short else str(rng.randint(20, 70))}
        if rng.random() < 0.12:
            continue
        if not is_short and rng.random() < 0.12:
            streets += divided(start, end, tags)
            continue
        middle = between(start, end, 0.5)
        if rng.random() < 0.05:
            nodes[middle] = BOLLARD
        oneway = "yes" if rng.random() < 0.25 else "no"
        streets.append(street(start, middle, end, oneway=oneway, **tags))
    streets += [street((0, y), (-90, y)) for y in rng.sample(ROWS, 2)]

    exits = {}
    for line in streets:
        for one, other in steps(places_of(line)):
            exits.setdefault(one, []).append(other)
            exits.setdefault(other, [])
            if line["properties"].get("oneway") != "yes":
                exits[other].append(one)
    corners = sorted({*corners} & {*ids_by_place(build(streets))})
    nodes.update(dict.fromkeys(rng.sample(corners, 10), SIGNAL))
    nodes[rng.choice(corners)] = BOLLARD

    bans = []
    ways_in = [(one, other) for one in exits for other in exits[one] if other in corners]
    for way_in in rng.choices(ways_in, k=30):
        path = list(way_in)
        for _ in range(rng.choice([1, 1, 3, 5])):
            onward = [place for place in exits[path[-1]] if place not in path]
            path += rng.sample(onward, min(len(onward), 1))
        if len(path) > 2:
            bans.append(("only_straight_on" if rng.random() < 0.15 else "no_left_turn", *path))
    return streets, nodes, bans


def between(start, end, share, aside=0):
    x, y = (a + share * (b - a) for a, b in zip(start, end))
    return (round(x + aside), round(y)) if start[0] == end[0] else (round(x), round(y + aside))


def divided(start, end, tags):
    """A street whose middle is two carriageways."""
    fork, join = between(start, end, 0.3), between(start, end, 0.7)
    return [
        street(start, fork, **tags),
        street(fork, between(start, end, 0.5, 5), join, oneway="yes", **tags),
        street(join, between(start, end, 0.5, -5), fork, oneway="yes", **tags),
        street(join, end, **tags),
    ]


def driver_for(result, nodes, bans):
    links = result.links()
    pieces = {step for link in links for step in steps(link)}
    on_roads = [ban for ban in bans if pieces.issuperset(steps(ban[1:]))]
    barriers = [place for place, tags in nodes.items() if tags == BOLLARD]
    junctions = result.solution.junctions
    signalled = zip(result.places, junctions["site"], junctions["control"] == "signals")
    site = {place: site if has_signals else place for place, site, has_signals in signalled}
    inner = [
        link
        for link, metres in zip(links, result.network.links.length_m)
        if site[link[0]] == site[link[-1]] and metres < 100
    ]
    return Driver(links, result.network.seconds.tolist(), on_roads, barriers, inner)


@pytest.fixture(params=["labels", "plain"])
def search(request, monkeypatch):
    """Have one kind of search find the routes, and see that it did."""
    if request.param == "plain":
        monkeypatch.setattr(finder, "make_tree", lambda *_: None)
    made = []

    def making(name, kind, *arguments):
        made.append(name)
        return kind(*arguments)

    monkeypatch.setattr(finder, "PlainSearch", partial(making, "plain", finder.PlainSearch))
    monkeypatch.setattr(finder, "LabelSearch", partial(making, "labels", finder.LabelSearch))
    yield
    assert set(made) == {request.param}


@pytest.mark.usefixtures("search")
@pytest.mark.parametrize("seed", seeds(range(40), quick=3))
def test_fixed_routes_are_the_fastest_legal_ones(run, build, seed):
    streets, nodes, bans = random_town(seed, build)
    result = run(streets, nodes=nodes, bans=bans)
    driver = driver_for(result, nodes, bans)
    best = {
        (origin, destination): driver.cost(route)
        for origin in result.places
        for destination, route in driver.best_routes(origin).items()
    }

    routes = result.routes()
    assert set(routes) == set(best)
    assert result.summary["stranded_trips"] == pytest.approx(len(result.trips) - len(best))
    for pair, tied in routes.items():
        for links in tied:
            found = driver.cost([driver.links[link] for link in links])
            assert found == pytest.approx(best[pair], abs=0.01), pair


@pytest.mark.usefixtures("search")
@pytest.mark.parametrize("seed", seeds(range(10), quick=1))
def test_drivers_who_avoid_queues_keep_to_legal_routes(run, build, seed):
    streets, nodes, bans = random_town(seed, build)
    fixed = run(streets, nodes=nodes, bans=bans)
    trips = dict.fromkeys(fixed.trips, 4000 / len(fixed.trips))
    result = run(streets, trips, nodes=nodes, bans=bans, routing="reroute", rounds=5)
    driver = driver_for(result, nodes, bans)

    fastest = fixed.routes()
    routes = result.routes()
    assert set(routes) == set(fastest)
    detour_count = 0
    for pair, in_use in routes.items():
        least_u_turns, _ = driver.cost([driver.links[link] for link in fastest[pair][0]])
        for links in in_use:
            assert driver.cost([driver.links[link] for link in links])[0] == least_u_turns
            detour_count += links not in fastest[pair]
    assert detour_count > 5
