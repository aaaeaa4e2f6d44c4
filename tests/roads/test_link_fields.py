"""Lanes, speed, time and capacity for each direction of a link, as travel models have them."""

import pytest
from blocks import AEQUILIBRAE, plan, south_capacity, south_kmh, south_lanes, south_values
from plans import links_of, log, road

from mcm import Model
from mcm.junctions.roads import measure_roads

MODEL = {"model_link": "1", "highway": "road", "oneway": "no", "maxspeed": 36, "time": None}


@pytest.mark.parametrize(
    ("fields", "settings"),
    [
        ({"up": 60, "down": 20}, {"ab_speed_field": "up", "ba_speed_field": "DOWN"}),
        ({"up": 60, "both": 20}, {"ab_speed_field": "up", "speed_field": "both"}),
        ({"AB_V": 60, "BA_V": 20}, {"speed_field": "AB_V"}),
        ({"vFT": 60, "vTF": 20}, {"speed_field": "vtf"}),
        ({"v_fwd": 60, "v_bwd": 20}, {"ab_speed_field": "v_fwd"}),
        ({"t1": 18, "t2": 54}, {"ab_time_field": "t1", "ba_time_field": "t2"}),
        ({"FT_Min": 0.3, "TF_Min": 0.9}, {"time_field": "FT_Min", "time_unit": "minutes"}),
    ],
)
def test_each_direction_has_its_own_speed(build, fields, settings):
    assert south_kmh(build(plan({}, fields), **settings)) == [60, 20]


def test_a_lanes_field_of_one_direction_is_not_halved(build):
    assert south_lanes(build(plan({}, {"AB_N": 3, "BA_N": 2}), lanes_field="AB_N")) == [3, 2]


def test_a_capacity_replaces_that_of_class_and_lanes(build):
    features = plan({"highway": "primary"}, {"cap": 700, "west": 5000})
    assert south_capacity(build(features, link_capacity_field="cap")) == [700, 700]
    network = build(features, ba_capacity_field="west")
    assert south_capacity(network) == [1500, 5000]
    assert south_lanes(network) == [1, 3]  # Two lanes cannot carry 5,000.


def test_junctions_and_lane_drops_take_the_links_capacities(build):
    features = [
        road((0, 0), (100, 0), cap=2000),
        road((100, 0), (200, 0), cap=50),
        road((200, 0), (200, 100), cap=2000),
        road((200, 0), (300, 0), cap=2000),
    ]
    network = build(features, link_capacity_field="cap")
    assert sorted(network.junctions.capacity)[:3] == [2000, 2000, 2000]  # The dead ends.
    assert list(Model(network).solve(trips=1000).hotspots["capacity"]) == [50]


def test_aequilibraes_capacities_are_used_and_its_times_if_named(build):
    fields = {"travel_time_ab": 0.3, "travel_time_ba": 0.9, "capacity_ab": 800, "capacity_ba": 0}
    features = plan(AEQUILIBRAE, {**fields, "mine": 45})
    assert south_capacity(build(features)) == [800, 600]
    network = build(features, time_field="travel_time_ab", time_unit="minutes")
    assert south_kmh(network) == [60, 20]
    assert south_kmh(build(features, speed_field="mine")) == [45, 45]


def test_a_travel_models_units_are_fixed(build):
    features = plan(MODEL, {"time": 18, "link_capacity": 1234})
    network = build(features, time_unit="hours", speed_unit="mph")
    assert "Read the layer as Travel model data" in log(network)
    assert south_kmh(network) == [60, 60]
    assert south_capacity(network) == [1234, 1234]
    assert links_of(network)[0][(300, 0), (300, 200)]["seconds"] == pytest.approx(20)


def test_a_travel_models_link_may_take_no_time(build):
    network = build(plan(MODEL, {"time": 0.0, "highway": None}))
    assert south_values(network, network.seconds) == [0, 0]
    assert "could not be read" not in log(network)
    assert "Warning" not in log(network)


@pytest.mark.parametrize("capacity", [500, 2300])
def test_with_turns_a_link_carries_its_capacity(build, capacity):
    features = [road((0, 0), (100, 0)), road((100, 0), (100, 100)), road((100, 0), (200, 0))]
    for item in features:
        item["properties"]["cap"] = capacity
    roads = measure_roads(build(features, link_capacity_field="cap"))
    assert set(roads.narrowest_flow) == {capacity}
    assert set(roads.approach.lane_flow) == {max(capacity, 1800)}
