"""Lines with a travel model's node ids join as those say."""

import random

import numpy as np
import pytest
from plans import METRES_PER_DEGREE, log, point, save, street

import mcm

PLACES = {"A": (0, 0), "B": (400, 0), "C": (400, 400), "D": (0, 400)}


def link(start, end, *inner, places=PLACES, **tags):
    return street(places[start], *inner, places[end], node__start=start, node__end=end, **tags)


def ring():
    """A square with a stub off each corner."""
    places = PLACES | {"a": (-100, 0), "b": (500, 0), "c": (500, 400), "d": (-100, 400)}
    pairs = ["AB", "BC", "CD", "DA", "Aa", "Bb", "Cc", "Dd"]
    return [link(*pair, places=places) for pair in pairs]


def seconds_between(network, start, end):
    places = [tuple(place) for place in (network.shapes.xy * METRES_PER_DEGREE).round()]
    ends = zip(network.tails, network.heads, network.seconds)
    return sorted(round(time, 2) for a, b, time in ends if (places[a], places[b]) == (start, end))


def test_lines_with_a_common_vertex_join_only_at_their_nodes(build):
    diagonals = [link("A", "C", (200, 200)), link("B", "D", (200, 200))]
    for settings in ({}, {"join_crossings": True, "snap": 5}):
        network = build(ring() + diagonals, **settings)
        assert (len(network.ids), len(network.tails)) == (8, 20)
        assert "Warning" not in log(network)


def test_the_two_directions_between_two_nodes_are_one_road(build):
    there = link("A", "C", (100, 200), (200, 300), oneway="yes")
    back = link("C", "A", (200, 300), (100, 200), oneway="yes")
    network = build([*ring(), there, back])
    assert (len(network.ids), len(network.tails)) == (8, 18)
    assert network.shapes.two_way.all()


@pytest.mark.parametrize("inner", [[], [(200, 0)]])
def test_parallel_links_of_one_shape_all_stay(build, inner):
    slow = [link(*pair, *inner, oneway="yes", maxspeed="18") for pair in ("AB", "BA")]
    slower = [link(*pair, *inner, oneway="yes", maxspeed="9") for pair in ("BA", "AB")]
    network = build(ring() + slow + slower)
    assert len(network.ids) == 8
    assert seconds_between(network, (0, 0), (400, 0)) == [40, 80, 160]
    assert seconds_between(network, (400, 0), (0, 0)) == [40, 80, 160]
    assert network.shapes.two_way.all()


def test_an_end_that_misses_its_node_is_joined_and_a_far_one_is_named(build):
    near = build([*ring(), street((3, 4), (400, 400), node__start="A", node__end="C")])
    assert seconds_between(near, (0, 0), (400, 400)) == [56.57]
    assert "Warning" not in log(near)
    far = build([*ring(), street((150, 0), (400, 400), node__start="A", node__end="C")])
    assert "up to 150 m apart, and were joined: A" in log(far)


def test_a_line_with_no_ids_joins_the_nodes_that_it_touches(build):
    network = build([*ring(), street((0, 0), (400, 400))])
    assert seconds_between(network, (0, 0), (400, 400)) == [56.57]


def test_two_nodes_at_one_spot_keep_their_ids_in_any_order_of_the_lines(build):
    places = PLACES | {"E": (0, 0), "F": (-100, -100)}
    lines = ring() + [link(*pair, places=places, name="Upper") for pair in ("EC", "EF", "EB")]
    for seed in range(4):
        random.Random(seed).shuffle(lines)
        network = build(lines)
        names = dict(zip(network.ids, network.junctions.name))
        assert (names["A"], names["E"]) == ("", "Upper")


@pytest.mark.parametrize("junction_model", ["paper", "turns"])
def test_a_centroid_may_lie_on_its_junction(tmp_path, junction_model):
    connector = link("Z", "A", places=PLACES | {"Z": (0, 0)}, minutes=2, highway="primary")
    network = mcm.read_roads(
        save(tmp_path / "roads.geojson", [*ring(), connector]),
        centroids=save(tmp_path / "zones.geojson", [point(0, 0)]),
        settings=mcm.Settings(time_field="minutes", time_unit="minutes"),
    )
    (centroid,) = np.flatnonzero(network.junctions.centroid)
    assert network.seconds[network.tails == centroid] == pytest.approx([120])
    solution = mcm.Model(network, junction_model=junction_model).solve(trips=100)
    assert np.isfinite(solution.summary["running_hours"])
