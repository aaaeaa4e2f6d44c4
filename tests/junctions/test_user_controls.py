"""The user's points of junction controls."""

import numpy as np
import pyogrio.raw
import pytest
from plans import degrees, feature, point, road

from mcm.base.messages import InputError
from mcm.files.layer_files import read_only_layer
from mcm.geometry.wkb import point_shapes
from mcm.junctions.user_controls import read_controls
from mcm.network.rules import BACKWARD, FORWARD, GivenControl, Sign

WORDS = {
    "signals": ["signals", "Signal", "Traffic Signals", "traffic_signals", " LIGHTS "],
    "give_way": ["give way", "give_way", "Yield", "priority", "STOP", "two-way stop"],
    "all_way_stop": ["all-way stop", "all_way_stop", "4-way stop", "AWSC"],
    "roundabout": ["roundabout", "mini roundabout", "Mini-roundabout"],
    "merge": ["merge"],
}


@pytest.fixture
def read(file):
    return lambda *features: read_controls(read_only_layer(file("points", list(features))))


def log(rules):
    return [f"Warning: {note}" if note.warning else str(note) for note in rules.notes]


@pytest.mark.parametrize("control", WORDS)
def test_words_that_people_type(read, control):
    rules = read(*(point(0, 0, Control=word) for word in WORDS[control]))
    assert [given.control for given in rules.controls] == [control] * len(WORDS[control])


def test_points_in_another_crs(tmp_path):
    wkb = np.array(point_shapes(np.array([[500_000.0, 0.0]])), dtype=object)  # On its meridian.
    path = tmp_path / "points.shp"
    fields = [np.array(["merge"], dtype=object)]
    pyogrio.raw.write(path, wkb, fields, ["CONTROL"], crs="EPSG:32632", geometry_type="Point")
    (given,) = read_controls(read_only_layer(path)).controls
    assert given.place == pytest.approx((9, 0))


def test_what_sets_nothing_is_counted(read):
    rules = read(
        point(0, 0, control="none"),
        point(0, 0, control=None),
        feature(None, control="signals"),
        point(0, 0, control="", cycle=60),
    )
    assert rules.controls == (GivenControl("feature 3", (0, 0), "signals", 60),)
    assert log(rules) == [
        "Read 1 control from “points”: signals (1). 1 has a cycle, and 0 have greens.",
        "Warning: Left out 1 feature of “points” with no point: 2.",
        "2 points of “points” set nothing, as “control” is empty or “none”.",
    ]


@pytest.mark.parametrize(
    ("typed", "seconds"), [(90, 90), ("90", 90), ("92,5", 92.5), ("90 s", 90), ("n/a", None)]
)
def test_cycles(read, typed, seconds):
    assert read(point(0, 0, control="signals", cycle=typed)).controls[0].cycle == seconds


@pytest.mark.parametrize(
    ("typed", "seconds"),
    [
        *((text, (40, 25)) for text in ("40;25", "40 25", "40/25", "40, 25", "40 s; 25s;")),
        ("[40, 25]", (40, 25)),
        ("40,5;25,5", (40.5, 25.5)),
        ("40.5,25", (40.5, 25)),
        ("40,25,10", (40, 25, 10)),
        ("40 100", (40, 100)),
        (40, (40,)),
        ("-", ()),
    ],
)
def test_greens(read, typed, seconds):
    assert read(point(0, 0, control="signals", greens=typed)).controls[0].greens == seconds


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"control": "police"}, "“police” for control.\nEnter signals, give_way, all_way_stop"),
        ({"control": "yield", "cycle": 60}, "Only signals have"),
        ({"control": "none", "greens": "20;20"}, "Only signals have"),
        ({"cycle": 19}, "20 to 300"),
        ({"cycle": 301}, "20 to 300"),
        ({"cycle": "long"}, "plain number"),
        ({"cycle": "90,000"}, "ambiguous"),
        ({"greens": "40,25"}, "ambiguous"),
        ({"greens": "40,5, 25"}, "ambiguous"),
        ({"greens": "40,5,25,5"}, "ambiguous"),
        ({"greens": "40;0"}, "2 or more"),
        ({"greens": "40-25"}, "as in 40;25"),
        ({"greens": "200;100"}, "less than 300"),
        ({"greens": "40;20", "cycle": 60}, "less than the cycle"),
    ],
)
def test_refusals_name_the_feature(read, fields, message):
    with pytest.raises(InputError, match=f"(?s)Feature 1 of “points”.*{message}"):
        read(point(0, 0, control="merge"), point(9, 9, **{"control": "signals", **fields}))


def test_a_column_for_each_key(read):
    rules = read(
        point(0, 0, highway="traffic_signals", traffic_signals__direction="backward"),
        point(0, 0, highway="stop", stop="all"),
        point(0, 0, highway="bus_stop"),
        point(70, 0, barrier="bollard"),
        point(90, 0, barrier="bollard", motor_vehicle="yes"),
    )
    assert rules.signs == (Sign((0, 0), "signals", BACKWARD), Sign((0, 0), "all_way_stop"))
    assert rules.barriers == (pytest.approx(degrees((70, 0))),)
    assert log(rules) == [
        "Read “points” as OpenStreetMap's points: 1 barrier that stops cars, and 2 signals and "
        "signs: all_way_stop (1), signals (1). Left out 2 other points."
    ]


def test_the_points_of_an_openstreetmap_file(file):
    text = """<osm version="0.6">
        <node id="1" lon="8" lat="49">
          <tag k="highway" v="give_way"/><tag k="note" v='a "sign"'/>
          <tag k="direction" v="forward"/>
        </node>
        <node id="2" lon="9" lat="49"><tag k="barrier" v="gate"/><tag k="access" v="no"/></node>
        <node id="3" lon="7" lat="49"><tag k="barrier" v="gate"/></node>
        </osm>"""
    rules = read_controls(read_only_layer(file("town.osm", text), ("Point",)))
    assert rules.signs == (Sign((8, 49), "give_way", FORWARD),)
    assert rules.barriers == ((9, 49),)


def test_geofabriks_classes(read):
    rules = read(*(point(0, 0, fclass=name) for name in ("fuel", "mini_roundabout", "stop")))
    assert [sign.control for sign in rules.signs] == ["roundabout", "give_way"]


def test_tags_that_set_nothing_get_a_warning(read):
    (message,) = log(read(point(0, 0, HIGHWAY="SR 99")))
    assert message.startswith("Warning: “points” sets nothing.")


def test_plain_points_are_signals(read):
    rules = read(point(0, 0, type="Signal", cycle_time=80), point(0, 0, type="4-way stop"))
    assert [(given.control, given.cycle) for given in rules.controls] == [
        ("signals", 80),
        ("signals", None),
    ]
    assert log(rules)[1:] == [
        "“points” has no field “control”, so each of its points is taken as signals.",
        "Warning: The field “type” of “points” has 4-way stop. If it gives each point's control, "
        "rename it to “control”.",
    ]


def test_a_layer_with_no_points_is_refused(read):
    with pytest.raises(InputError, match="has no points"):
        read(road((0, 0), (9, 9), control="signals"))
