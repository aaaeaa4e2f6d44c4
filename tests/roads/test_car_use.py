"""Roads as cars may use them: their lanes, their access by direction and by hour, and ferries."""

import numpy as np
import pytest
from blocks import OVERTURE, plan, south_kmh, south_lanes, warnings_of
from fuzzing import fuzz
from hypothesis import given
from hypothesis import strategies as st
from plans import block, log, save

from mcm import InputError, Settings
from mcm.roads import conditions
from mcm.roads.keys import TAG_KEYS
from mcm.roads.reading import read_lines
from mcm.roads.tags import read_tags
from mcm.roads.traffic import read_traffic

BOTH, EASTWARD, WESTWARD, NEITHER = [36, 36], [36, None], [None, 36], [None, None]


def tags_of(text):
    return dict(pair.split("=", 1) for pair in text.split(" & "))


def traffic_of(folder, features):
    layer = read_lines(save(folder / "r.geojson", features))
    return read_traffic(read_tags(layer, Settings(), [], lambda: None), Settings(), [])


@pytest.mark.parametrize(
    ("tags", "lanes"),
    [
        ("lanes=6 & lanes:psv=2", [2, 2]),
        ("lanes=5 & lanes:bus:forward=1", [2, 2]),
        ("lanes=5 & lanes:forward=2 & lanes:bus:forward=1", [1, 3]),
        ("lanes=5 & lanes:forward=3 & lanes:psv=1", [2, 2]),
        ("lanes=6 & lanes:forward=3 & lanes:psv=1 & lanes:psv:backward=1", [3, 2]),
        ("lanes=3 & oneway=yes & lanes:psv=1 & bus:lanes=||designated & busway=lane", [2, None]),
        ("lanes=3 & oneway=-1 & psv:lanes=designated|yes|yes", [None, 2]),
        ("lanes=3 & oneway=yes & lanes:bus:backward=1", [2, None]),
        ("lanes=3 & oneway=yes & lanes:backward=1 & lanes:bus:backward=1", [2, None]),
        ("lanes=3 & oneway=yes & access:lanes=no|yes|yes", [2, None]),
        ("lanes=2 & oneway=yes & vehicle:lanes=yes|no|yes", [2, None]),  # A cycle lane.
        ("lanes=4 & motor_vehicle:lanes:backward=yes|no", [2, 1]),
        ("lanes=6 & busway=lane", [2, 2]),
        ("lanes=5 & busway:right=lane", [2, 2]),
        ("lanes=2 & lanes:psv=2", [1, 1]),
        ("lanes=6 & lanes:bus:conditional=2 @ (Mo-Fr 07:00-19:00)", [2, 2]),
        ("lanes=5 & lanes:both_ways=1", [2, 2]),
        ("lanes=4 & lanes:forward=1 & centre_turn_lane=yes", [1, 2]),
        ("lanes=4 & motor_vehicle:backward=no", [2, None]),
    ],
)
def test_cars_have_only_their_own_lanes(build, tags, lanes):
    assert south_lanes(build(block(**tags_of(tags)))) == lanes


@pytest.mark.parametrize(
    ("tags", "kmh"),
    [
        ("motor_vehicle:backward=no", EASTWARD),
        ("access:forward=private", WESTWARD),
        ("access=no & access:forward=yes", EASTWARD),
        ("vehicle:forward=no & motorcar=yes", BOTH),
        ("oneway=yes & vehicle:forward=no", NEITHER),
        ("oneway=no & oneway:motor_vehicle=yes", EASTWARD),
        ("motor_vehicle:conditional=no @ (Mo-Sa 07:00-19:00)", NEITHER),
        ("access:backward:conditional=no @ (Mo-Fr 07:00-10:00,16:00-19:00)", EASTWARD),
        ("access=no & access:conditional=yes @ 06:00-22:00", BOTH),
        ("access:conditional=no @ 06:00-22:00 & motorcar=yes", BOTH),
        ("oneway:conditional=-1 @ (7:00-20:00)", WESTWARD),
        ("maxspeed:conditional=20 @ (07:00-19:00)", [20, 20]),
        ("allowed_uses=walk,auto", BOTH),
    ],
)
def test_the_narrowest_tag_decides(build, tags, kmh):
    assert south_kmh(build(block(**tags_of(tags)))) == kmh


@pytest.mark.parametrize(
    ("condition", "in_peaks", "by_day"),
    [
        ("(Mo-Fr 07:00-19:00; PH off)", True, True),
        ("Mo,Tu,Th 06:00-18:00", True, True),
        ("(Sa-Th)", True, True),
        ("24/7", True, True),
        ("00:00-24:00", True, True),
        ("16:00-09:00", True, True),
        ("(Mo-Fr 07:00-10:00, Sa 16:00-19:00)", False, True),
        ("(Mo-Fr 08:00-17:00)", False, True),
        ("Nov-Apr", False, True),
        ("(07:00-19:00; Mo-We off)", False, False),
        ("(Sa,Su,PH 07:00-19:00)", False, False),
        ("22:00-06:00", False, False),
        ("(07:00-19:00 AND weight>7.5)", False, False),
    ],
)
def test_when_a_condition_holds(condition, in_peaks, by_day):
    assert conditions.holds_in_peaks(condition) == in_peaks
    assert conditions.may_hold_by_day(condition) == by_day


def test_the_last_clause_that_holds_counts():
    text = "no @ (Mo-Fr 07:00-19:00; Sa 08:00-12:00); destination @ 06:00-20:00; yes @ Su"
    assert conditions.value_in_peaks(text) == "destination"


def test_a_closure_in_one_peak_is_a_warning_and_one_at_night_is_not(build):
    network = build(block(access__conditional="no @ (Mo-Fr 07:00-10:00)"))
    assert south_kmh(network) == BOTH
    assert "1 road is closed or one-way only at some hours" in warnings_of(network)
    assert not warnings_of(build(block(access__conditional="no @ (22:00-06:00)")))


@pytest.mark.parametrize(
    ("tags", "access_only"),
    [
        ("access=destination", [True, True]),
        ("access=no & motorcar=customers;delivery", [True, True]),
        ("access=residents & motor_vehicle=yes", [False, False]),
        ("vehicle:backward=destination", [False, True]),
        ("motor_vehicle=destination & oneway=yes", [True, False]),
        ("motorcar:conditional=destination @ (06:00-20:00)", [True, True]),
    ],
)
def test_access_only(tmp_path, tags, access_only):
    traffic = traffic_of(tmp_path, block(**tags_of(tags)))
    assert traffic.access_only.tolist() == [access_only] + [[False, False]] * 3
    assert traffic.drivable.all()


def test_overtures_access_only_keeps_a_street_one_way(tmp_path):
    rules = [
        {"access_type": "denied", "when": {"heading": "backward"}},
        {"access_type": "denied"},
        {"access_type": "allowed", "when": {"using": ["at_destination"]}},
    ]
    traffic = traffic_of(tmp_path, plan(OVERTURE, {"access_restrictions": rules}))
    assert traffic.allowed[0].tolist() == traffic.access_only[0].tolist() == [True, False]


def test_overtures_hours_are_judged_alike(build):
    def closed_during(hours):
        rule = {"access_type": "denied", "when": {"during": hours}}
        return build(plan(OVERTURE, {"access_restrictions": [rule]}))

    assert south_kmh(closed_during("Mo-Fr 07:00-19:00")) == NEITHER
    assert "only at some hours" in warnings_of(closed_during("Mo-Fr 07:00-09:00"))


def test_a_ferry_needs_a_travel_time(build):
    features = block(route="ferry", crossing=540)
    assert south_kmh(build(features)) == NEITHER
    assert "Left out 1 ferry" in warnings_of(build(features))
    assert south_kmh(build(features, time_field="crossing")) == [2, 2]


@pytest.mark.parametrize(
    ("name", "usual", "south", "settings"),
    [
        ("allowed_uses", "walk, AUTO", "walk;bike", {}),
        ("who", "car,bus", "bus", {"mode_field": "who"}),
        ("who", "cwb", "wb", {"mode_field": "who", "car_modes": "c"}),
        ("who", "PKW,LKW", "LKW", {"mode_field": "who", "car_modes": "pkw"}),
    ],
)
def test_a_line_for_other_modes_is_left_out(build, name, usual, south, settings):
    network = build(plan({name: usual}, {name: south}), **settings)
    assert south_kmh(network) == NEITHER
    assert f"closed to through traffic: for {south} (1)" in log(network)


def test_modes_with_no_known_car_are_explained(build):
    assert "`car_modes`" in warnings_of(build(plan({"allowed_uses": "pkw"}, {})))
    with pytest.raises(InputError, match=r"pkw \(4\).*\n.*`car_modes`"):
        build(plan({"who": "pkw"}, {}), mode_field="who")


SCRAPS = [*"@();,-|: 1", "no", "Mo", "Fr", "PH", "off", "07:00", "99:99", "24/7", "designated"]
TEXTS = st.lists(st.sampled_from(SCRAPS), max_size=12).map("".join) | st.text(max_size=8)


@fuzz
@given(TEXTS)
def test_any_condition_that_holds_in_the_peaks_holds_by_day(text):
    assert conditions.value_in_peaks(text) in text
    assert conditions.holds_in_peaks(text) <= conditions.holds_in_a_peak(text)
    assert conditions.holds_in_a_peak(text) <= conditions.may_hold_by_day(text)


@fuzz
@given(st.dictionaries(st.sampled_from(TAG_KEYS), TEXTS | st.integers(-1, 9), max_size=12))
def test_any_tags_leave_cars_a_lane_and_a_direction(tmp_path_factory, tags):
    traffic = traffic_of(tmp_path_factory.getbasetemp(), block(**{"lanes": 4, **tags}))
    assert not (traffic.lanes < 1).any()
    assert not np.isinf(traffic.lanes).any()
    assert traffic.allowed[traffic.drivable].any(axis=1).all()
