"""Schemas, and the fields that the user picks."""

import pytest
from blocks import AEQUILIBRAE, OVERTURE, plan, south_kmh
from plans import EAST, links_of, log

from mcm import InputError

GEOFABRIK = {"osm_id": "1", "code": 5122, "fclass": "residential", "oneway": "B", "maxspeed": 0}
OSMNX = {"u": 1, "v": 2, "osmid": "3", "highway": "residential", "oneway": False, "maxspeed": ""}
OPEN_ROADS = {"road_function": "Local Road", "form_of_way": "Single Carriageway"}
BACKWARD_DENIED = {"access_type": "denied", "when": {"heading": "backward"}}


def rules(*items):
    return {"access_restrictions": list(items)}


@pytest.mark.parametrize(
    ("name", "common", "south", "kmh"),
    [
        ("Geofabrik", GEOFABRIK, {"oneway": "F", "maxspeed": 70}, [70, None]),
        ("Geofabrik", GEOFABRIK, {"oneway": "T", "fclass": "primary"}, [None, 50]),
        ("Geofabrik", GEOFABRIK, {"fclass": "track_grade2"}, [None, None]),
        ("OSMnx", OSMNX, {"highway": "['residential', 'primary']", "oneway": True}, [50, None]),
        ("OS Open Roads", OPEN_ROADS, {"road_function": "Motorway"}, [100, 100]),
        (
            "OS Open Roads",
            OPEN_ROADS,
            {"road_function": "Restricted Local Access Road"},
            [None, None],
        ),
        ("TIGER", {"MTFCC": "S1400"}, {"MTFCC": "S1200"}, [50, 50]),
        ("TIGER", {"MTFCC": "S1400"}, {"MTFCC": "H3010"}, [None, None]),
        ("AequilibraE", AEQUILIBRAE, {"speed_ab": 60, "speed_ba": 20}, [60, 20]),
        ("AequilibraE", AEQUILIBRAE, {"direction": -1}, [None, 30]),
        ("AequilibraE", AEQUILIBRAE, {"modes": "wb"}, [None, None]),
        ("Overture", OVERTURE, rules(BACKWARD_DENIED), [30, None]),
        ("Overture", OVERTURE, rules(BACKWARD_DENIED, {"access_type": "allowed"}), [30, None]),
        (
            "Overture",
            OVERTURE,
            rules({"access_type": "denied", "when": {"mode": ["hgv"]}}),
            [30, 30],
        ),
        ("Overture", OVERTURE, rules({"access_type": "denied"}), [None, None]),
        (
            "Overture",
            OVERTURE,
            rules({"access_type": "allowed", "when": {"recognized": ["as_private"]}}),
            [None, None],
        ),
        (
            "Overture",
            OVERTURE,
            {"speed_limits": [{"max_speed": {"value": 25, "unit": "mph"}}]},
            [40, 40],
        ),
        (
            "OpenStreetMap",
            {"HIGHWAY": "Residential"},
            {"maxspeed_f": "60", "OneWay": "No"},
            [60, 30],
        ),
        ("OpenStreetMap", {"highway": "tertiary"}, {"service": "parking_aisle"}, [None, None]),
    ],
)
def test_a_schema_is_named_and_understood(build, name, common, south, kmh):
    network = build(plan(common, south))
    assert f"Read the layer as {name} data" in log(network)
    assert south_kmh(network) == kmh


def test_an_overture_rule_holds_only_on_its_stretch(build):
    features = plan(OVERTURE, {})
    limit = {"max_speed": {"value": 60, "unit": "km/h"}, "between": [0.25, 0.75]}
    features[1]["properties"]["speed_limits"] = [limit]
    links, _ = links_of(build(features))
    assert links[(300, 0), (300, 200)]["seconds"] == pytest.approx(12)
    assert links[(300, 200), (300, 300)]["seconds"] == pytest.approx(12)  # 100 m at the default.


USERS_FIELDS = {"Flow_Dir": "3", "SPEED": 25, "Cat": "c", "mins": None}
WAYS = {"direction_field": "flow_dir", "forward_values": "1", "backward_values": "2, x"}


@pytest.mark.parametrize(
    ("south", "settings", "kmh"),
    [
        ({"Flow_Dir": "1"}, WAYS, [30, None]),
        ({"Flow_Dir": "X"}, WAYS, [None, 30]),
        ({}, {"speed_field": "SPEED", "speed_unit": "mph"}, [40, 40]),
        (
            {"mins": "0,25"},
            {"speed_field": "speed", "time_field": "mins", "time_unit": "minutes"},
            [72, 72],
        ),
        ({"Cat": "A"}, {"class_field": "Cat", "class_values": "a=trunk, c=residential"}, [70, 70]),
        ({"Cat": "Z"}, {"class_field": "Cat", "class_values": "z=footway"}, [None, None]),
        ({"Cat": None}, {"class_field": "Cat"}, [30, 30]),
    ],
)
def test_the_users_fields(build, south, settings, kmh):
    assert south_kmh(build(plan(USERS_FIELDS, south), **settings)) == kmh


def test_a_unit_that_contradicts_the_data_is_flagged(build):
    text = log(build(plan({"speed_mph": 30}, {}), speed_field="speed_mph"))
    assert "Warning: “speed_mph” is read in km/h, though its name says mph" in text
    text = log(build(plan({"cost": 0.5}, {}), time_field="cost"))
    assert "Warning: The travel times of 4 lines mean over 200 km/h" in text


def test_naming_a_schemas_own_field_keeps_its_codes(build):
    assert south_kmh(build(plan(GEOFABRIK, {"oneway": "F"}), direction_field="oneway")) == [
        30,
        None,
    ]


def test_a_likely_field_is_never_passed_over_silently(build):
    text = log(build(plan(USERS_FIELDS, {})))
    assert "Warning: The field “Flow_Dir” was not used" in text
    assert "Warning: The field “SPEED” was not used" in text
    assert "`direction_field`" in text
    assert "`speed_field`" in text
    assert "was not used" not in log(build(plan(USERS_FIELDS, {}), speed_field="speed", **WAYS))
    assert "“code” was not used" in log(build(plan({"code": "FT"}, {"oneway": "no"})))
    text = log(build(plan({"oneway": "F"}, {})))
    assert "Warning: Lines whose oneway could not be read" in text
    assert "`forward_values`" in text


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"speed_field": "sped"}, "no field “sped”.*\n.*Flow_Dir, SPEED"),
        ({"forward_values": "1"}, "Set `direction_field` too"),
        ({**WAYS, "backward_values": "1"}, "in both"),
        ({"class_field": "Cat", "class_values": "c=lane"}, "value=class"),
    ],
)
def test_a_bad_choice_is_explained(build, settings, words):
    with pytest.raises(InputError, match=words):
        build(plan(USERS_FIELDS, {}), **settings)


@pytest.mark.parametrize(
    ("south", "lowest", "kept"),
    [
        ("service", "residential", False),
        ("service", "service", True),
        ("living_street", "residential", True),
        ("tertiary_link", "tertiary", True),
        ("unclassified", "tertiary", False),
    ],
)
def test_the_lowest_class(build, south, lowest, kept):
    network = build(plan({"highway": "primary"}, {"highway": south}), lowest_class=lowest)
    assert (EAST in links_of(network)[0]) == kept
