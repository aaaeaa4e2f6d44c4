"""The lanes of a road that has none in the data."""

import pytest
from junctions.runs import E, W, X, tee
from plans import street


@pytest.mark.parametrize(
    ("highway", "known", "metres", "lanes"),
    [
        ("secondary", {"lanes": "4"}, 1500, 2),
        ("secondary", {"lanes": "8"}, 400, 2),
        ("secondary", {"lanes": "8"}, 1500, 4),
        ("secondary", {"lanes": "2"}, 1500, 1),
        ("secondary", {"lanes": "4"}, 200, 1),
        ("secondary", {"lanes": "4", "highway": "primary"}, 1500, 1),
        ("secondary", {"lanes": "2", "oneway": "yes"}, 1500, 1),
        ("residential", {"lanes": "4"}, 400, 1),
    ],
)
def test_a_road_has_the_lanes_of_its_kind_if_enough_are_tagged(run, highway, known, metres, lanes):
    far = (300, metres)
    streets = [
        *tee(highway=highway),
        street(E, far, **{"highway": highway, **known}),
        street(far, W, highway="living_street"),
        street(E, (400, 0), highway="living_street"),
        street(W, (-400, 0), highway="living_street"),
    ]
    result = run(streets, {(W, X): 100})
    assert result.approach(W)["lanes"] == lanes
    assert ("km of road with no lanes" in result.log) == (lanes > 1)


def test_a_roundabout_is_as_wide_as_the_one_way_roads_of_its_class(run):
    west, east, far = (-30, 0), (30, 0), (0, 900)
    streets = [
        street(west, (0, -30), east, (0, 30), west, highway="primary", junction="roundabout"),
        street(east, E, far, W, west, highway="primary", oneway="yes", lanes="2"),
        street(far, (0, 1000)),
    ]
    assert run(streets).approach(west, east)["lanes"] == 2
