"""The meanings are those of OpenStreetMap's wiki."""

import pytest

from mcm.network.osm_points import sign_of, stops_cars
from mcm.network.rules import Sign

HERE = (9.0, 45.0)


def tags(text):
    return dict(tag.split("=") for tag in text.split())


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("highway=traffic_signals", ("signals", 0, False)),
        ("highway=traffic_signals traffic_signals=signal crossing=no", ("signals", 0, False)),
        ("highway=traffic_signals crossing=traffic_signals", ("signals", 0, True)),
        ("highway=traffic_signals direction=forward", ("signals", 1, False)),
        (
            "highway=traffic_signals traffic_signals:direction=backward direction=forward",
            ("signals", -1, False),
        ),
        ("highway=traffic_signals traffic_signals=signal;emergency", ("signals", 0, False)),
        ("highway=traffic_signals traffic_signals=pedestrian_crossing", None),
        ("highway=traffic_signals traffic_signals=blinker", None),
        ("highway=traffic_signals traffic_signals=ramp_meter", None),
        ("highway=crossing crossing=traffic_signals", None),
        ("highway=stop direction=backward", ("give_way", -1, False)),
        ("highway=stop stop=all", ("all_way_stop", 0, False)),
        ("highway=give_way direction=120", ("give_way", 0, False)),
        ("highway=mini_roundabout direction=clockwise", ("roundabout", 0, False)),
        ("", None),
    ],
)
def test_signs(text, meaning):
    assert sign_of(tags(text), HERE) == (meaning and Sign(HERE, *meaning))


@pytest.mark.parametrize(
    ("text", "stops"),
    [
        ("barrier=bollard bicycle=yes", True),
        ("barrier=block access=yes motor_vehicle=no", True),
        ("barrier=bollard access=no motorcar=yes", False),
        ("barrier=bollard motor_vehicle=destination", False),
        ("barrier=bollard motor_vehicle=delivery", True),
        ("barrier=gate", False),
        ("barrier=gate access=private", True),
        ("barrier=lift_gate vehicle=no", True),
        ("barrier=lift_gate access=no motor_vehicle=permissive", False),
        ("barrier=height_restrictor", False),
        ("barrier=cattle_grid", False),
        ("barrier=toll_booth access=no", False),
        ("barrier=kerb", False),
        ("barrier=kerb kerb=flush", False),
        ("barrier=kerb kerb=raised", True),
        ("access=no", False),
    ],
)
def test_barriers(text, stops):
    assert stops_cars(tags(text)) is stops
