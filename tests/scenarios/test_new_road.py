"""A new road, given as only its own lines."""

import json
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from fuzzing import PIECES, fuzz
from hypothesis import given, settings, strategies
from plans import block, degrees, grid, log, ones_at, save, street

from mcm import Demand, InputError, Model, Scenario
from mcm.base.progress import Progress
from mcm.geometry.features import Features
from mcm.geometry.wkb import line_shapes
from mcm.jobs.compare.study import compare
from mcm.model.solution import solved_of
from mcm.roads.reading import read_lines
from mcm.scenarios.applying import apply_scenario
from mcm.scenarios.new_road import NewRoad
from mcm.scenarios.new_road_layer import new_roads_of
from mcm.scenarios.road_changes import Closure, NewSpeed


def line(*points):
    return tuple(tuple(degrees(point)) for point in points)


def with_changes(today, *changes):
    return compare(today, Scenario(changes=changes), recheck=False)


def assert_same(found, expected):
    for key in ("hours_change", "km_change", "completed_change"):
        assert found.summary[key] == pytest.approx(expected.summary[key], rel=1e-4)
    for key in ("before", "after"):
        flows = [np.sort(one.tables["links"][key]) for one in (found, expected)]
        assert flows[0] == pytest.approx(flows[1], rel=1e-3, abs=1e-3)


@pytest.fixture
def across(build):
    """360 trips an hour from one corner of the block to the opposite one: 500 m at 10 m/s."""
    roads = build(block())
    demand = Demand.weighted(360 * ones_at(roads, (0, 0)), ones_at(roads, (300, 200)))
    return Model(roads, demand=demand).solve(trips=360)


def test_a_short_cut_by_hand(across):
    # 150 m along the south side, then a diagonal of 250 m. The ends are drawn a little off.
    road = NewRoad((line((150, 6), (295, 192)),), kmh=36, name="Cut")
    found = with_changes(across, road)
    assert found.summary["hours_change"] == pytest.approx(-360 * 10 / 3600, rel=1e-3)
    assert "Warning" not in log(found)
    assert found.summary["own_flow_before"] == 0
    assert found.summary["own_flow_after"] == pytest.approx(360 / 2)


@pytest.mark.parametrize("junction_model", ["paper", "turns"])
def test_it_equals_the_road_drawn_into_the_layer(build, tmp_path, junction_model):
    def plan(*on_first_row):
        wide = street((-100, 0), (0, 0), *on_first_row, (150, 0), lanes="4")
        return [wide, street((150, 0), (200, 0), (430, 0), lanes="2"), *grid(3)[1:]]

    # Two lines meet end to end, a third joins one in its middle, and the first crosses Row 200.
    drawn = [
        street((90, 0), (120, 300), highway="primary", lanes="4", maxspeed="70", name="A"),
        street((120, 300), (200, 430), highway="secondary", maxspeed="60"),
        street((430, 200), (100, 100), highway="tertiary", oneway="yes", maxspeed="50"),
    ]
    today = Model(build(plan()), junction_model=junction_model).solve(trips=4000)
    (road,) = new_roads_of(read_lines(save(tmp_path / "new.geojson", drawn)))
    found = with_changes(today, road)

    drawn[0]["geometry"]["coordinates"].insert(1, degrees((100, 100)))
    edited = save(tmp_path / "edited.geojson", [*plan((90, 0)), *drawn])
    assert found.summary["hours_change"]
    assert_same(found, compare(today, Scenario(edited), recheck=False))


def test_it_composes_with_changes_in_either_order(build):
    today = Model(build(grid(3))).solve(trips=3000)
    road = NewRoad((line((90, 0), (300, 430)),))
    others = Closure("Column 200"), NewSpeed("Row 0", 20)
    assert_same(with_changes(today, *others, road), with_changes(today, road, *others))


def test_what_joins_nothing_is_named(across):
    lines = line((0, 0), (300, 200)), line((100, 0), (100, -80)), line((900, 0), (900, 90))
    text = log(with_changes(across, NewRoad(lines, name=("Cut", "Stub", "Island"))))
    assert "Warning: Left out 1 new line with no way in or out: Island" in text
    assert "Warning: 1 end of the new road joined nothing: Stub" in text
    with pytest.raises(InputError, match="within 15 m of a road"):
        with_changes(across, NewRoad(lines[1:]))


def test_it_is_drawn_in_the_roads_own_crs(across):
    def projected(places):
        return places @ [[9e4, 2e4], [-2e4, 9e4]] + [5e5, 4e6]

    shapes = across.network.shapes
    shapes = replace(shapes, xy=projected(shapes.xy), vertices=projected(shapes.vertices))
    today = Model(replace(across.network, shapes=shapes)).solve(trips=100)
    scenario = Scenario(changes=(NewRoad((line((150, 0), (500, 500), (0, 100)),)),))
    shapes = apply_scenario(scenario, solved_of(today), Progress(None)).case.network.shapes
    assert shapes.vertices == pytest.approx(projected(shapes.vertex_degrees), abs=0.01)


def test_an_edited_layer_names_a_line_that_does_not_join(across, tmp_path):
    new = [street((100, 0), (100, 200), name="Bridge"), street((0, 0), (200, 200), name="Ramp")]
    text = log(compare(across, Scenario(save(tmp_path / "e.geojson", [*block(), *new]))))
    assert "Left out 1 new line with no way in or out: Bridge" in text
    assert "1 new line ends at a road without joining it: Ramp" in text


@pytest.mark.parametrize(
    "fields",
    [
        {"lines": []},
        {"lines": 3},
        {"lines": [[0, 0], [1, 1]]},
        {"road_class": "footway"},
        {"lanes": 0},
        {"kmh": [30, 50]},
        {"one_way": "no"},
        {"name": None},
    ],
)
def test_bad_fields_are_refused(fields):
    with pytest.raises(InputError):
        NewRoad(**{"lines": [[[0, 0], [1, 1]]], **fields})


@settings(fuzz, max_examples=60)
@given(
    field=strategies.sampled_from(["highway", "lanes", "maxspeed", "oneway", "name"]),
    value=strategies.lists(strategies.sampled_from(PIECES)).map("".join) | strategies.floats(),
)
def test_any_field_of_a_layer_is_read_or_refused(field, value):
    wkb = line_shapes(np.array([[0.0, 0.0]]), np.array([[0.01, 0.0]]))
    layer = Features("new", [1], wkb, {field: [value]}, "EPSG:4326", np.asarray)
    with suppress(InputError):
        (road,) = new_roads_of(layer)
        assert NewRoad(**json.loads(json.dumps(vars(road)))) == road
