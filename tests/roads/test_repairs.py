"""Snapping, crossings and odd coordinates, on plans drawn by hand."""

import math

import pytest
from plans import block, feature, links_of, log, street

from mcm import InputError


def size(network):
    return len(network.ids), len(network.tails)


@pytest.mark.parametrize(
    ("extra", "expected"),
    [
        ([street((150, 0.8), (150, 100))], (10, 20)),  # An undershoot,
        ([street((150, -0.8), (150, 100))], (10, 20)),  # an overshoot,
        ([street((300, 300.8), (300, 400))], (8, 16)),  # a gap in a street,
        ([street((0.5, 0.5), (100, 100))], (9, 18)),  # a missed junction,
        ([street((150, 3), (150, 100))], (8, 16)),  # and one out of reach.
        ([street((150, 0.8), (150, 100), bridge="yes")], (10, 20)),
        ([street((0, 0), (300, 200), bridge="yes"), street((150, 99), (150, 50))], (8, 18)),
        ([street((300.4, 300.4), (400, 300)), street((299.6, 300.4), (200, 300))], (10, 20)),
        ([street((150, 0.8), (150, 100)), street((300, 0), (0, 0))], (10, 20)),
        ([street((300, 200), (301, 200))], (9, 18)),  # A short stub stays as it is.
    ],
)
def test_snapping(build, extra, expected):
    assert size(build([*block(), *extra], snap=2)) == expected


def test_snapping_makes_no_u_turn_on_a_cut_dual_carriageway(build):
    out = street((300, 0), (400, 96), (800, 96), oneway="yes")
    back = street((820, 104), (400, 104), (300, 200), oneway="yes")
    assert size(build([*block(), out, back], snap=15)) == (8, 16)


def test_snapping_leaves_dense_vertices_alone(build):
    dense = [*block(), street(*((300 + step / 2, 200) for step in range(100)))]
    assert build(dense, snap=5).seconds.tolist() == build(dense).seconds.tolist()


@pytest.mark.parametrize(
    ("tags", "joins"),
    [
        ({}, True),
        ({"layer": "0"}, True),
        ({"bridge": "yes"}, False),
        ({"tunnel": "T"}, False),
        ({"layer": "1"}, False),
    ],
)
def test_joining_crossings(build, tags, joins):
    diagonals = [street((0, 0), (300, 200)), street((300, 0), (0, 200), **tags)]
    network = build([*block(), *diagonals], join_crossings=True)
    assert ((150, 100) in links_of(network)[1]) == joins
    assert network.seconds.sum() == pytest.approx(280 + 4 * math.hypot(300, 200) / 10)


def test_a_layer_that_is_not_noded_is_refused_with_its_cure(build):
    across = [street((-50, at), (350, at)) for at in (0, 100, 200)]
    grid = [
        *across,
        *(street((at, 0), (at, 250)) for at in (0, 300)),
        street((-50, 100), (350, 100)),
    ]
    with pytest.raises(InputError, match="join_crossings"):
        build(grid)
    assert size(build(grid, join_crossings=True)) == (14, 30)


def test_a_large_loss_warns_and_names_the_cure(build):
    text = log(
        build(
            [*block(), street((150, 0.8), (150, 100), (250, 100), (250, 20), (200, 20), (200, 80))]
        )
    )
    assert "Warning: 22% of the road length is not in the model" in text
    assert "`snap` to snap them, at 1 m" in text


def test_across_the_antimeridian(build):
    features = [*block(), street((150, 0.8), (150, 100))]
    for item in features:
        for point in item["geometry"]["coordinates"]:
            point[0] = (point[0] + 359.999) % 360 - 180
    assert build(features, snap=2).seconds.sum() == pytest.approx(300, rel=1e-4)


def test_a_small_drawing_in_metres_does_not_pass_for_degrees(build):
    lines = [[[0, 0], [40, 0], [80, 0]], [[40, 0], [40, 60]]]
    with pytest.raises(InputError, match="labelled as degrees"):
        build([feature({"type": "LineString", "coordinates": line}) for line in lines])
