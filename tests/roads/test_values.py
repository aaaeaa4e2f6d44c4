"""Values as people type them, and parsers that never crash."""

import json
import math

import pytest
from fuzzing import PIECES, fuzz
from hypothesis import given
from hypothesis import strategies as st

from mcm.files.cells import as_text
from mcm.roads import overture, values
from mcm.roads.other_tags import unpack_other_tags

MPH = 1.609344


@pytest.mark.parametrize(
    ("text", "kmh"),
    [
        ("30 mph", 30 * MPH),
        ("20MPH", 20 * MPH),
        ("45 km/h", 45),
        (" 40 ", 40),
        ("50.0", 50),
        ("12,5", 12.5),
        ("50;70", 50),
        ("25|25", 25),
        ("['70', '50']", 50),
        ("30;40 mph", 30 * MPH),
        ("DE:urban", 50),
        ("RU:urban", 60),
        ("FR:rural", 80),
        ("DE:zone:30", 30),
        ("DE:zone30", 30),
        ("GB:nsl_single", 60 * MPH),
        ("none", 130),
        ("Walk", 7),
        ("variable;80", 80),
        *[(text, None) for text in ("0", "-1", "999", "signals", "XX:rural", "50 bananas", "1e99")],
    ],
)
def test_speeds(text, kmh):
    assert values.parse_speed(as_text(text).lower()) == pytest.approx(kmh)


@pytest.mark.parametrize(
    ("value", "direction"),
    [
        *[(value, values.FORWARD) for value in ("YES", True, 1, 1.0, "1.0", "FT", "yes;yes")],
        *[(value, values.BACKWARD) for value in ("-1", -1, "reverse", "TF")],
        *[(value, values.BOTH) for value in ("no", False, 0, "B", "reversible", "alternating")],
        *[(value, None) for value in ("yes;no", "-1; yes", "F", "T", None, math.nan, "NULL")],
    ],
)
def test_directions(value, direction):
    assert values.parse_direction(as_text(value).lower()) == direction


TEXTS = st.text() | st.lists(st.sampled_from(PIECES), max_size=8).map("".join)


@fuzz
@given(TEXTS | st.floats() | st.integers() | st.binary() | st.lists(st.none() | TEXTS))
def test_any_value_gives_a_sane_one_or_none(value):
    text = as_text(value).lower()
    assert 1 <= (values.parse_speed(text) or 1) <= 200
    assert 1 <= (values.parse_lanes(text) or 1) <= 20
    assert 0 < (values.parse_time(text) or 1) < math.inf
    assert values.parse_direction(text) in (None, 1, 2, 3)
    assert values.is_off_ground(text) in (True, False)


@fuzz
@given(st.lists(st.sampled_from(['"oneway"=>"no"', ",", " ", '"', "\\", "=>", "x"])).map("".join))
def test_no_value_in_other_tags_passes_for_a_key(text):
    quoted = text.replace("\\", "\\\\").replace('"', '\\"')
    columns = unpack_other_tags([f'"note"=>"{quoted}","name"=>"<{quoted}>"'], lambda: None)
    assert {key: column.texts[0] for key, column in columns.items()} == {"name": f"<{text}>"}


KEYS = st.sampled_from("when between heading mode access_type max_speed value values using".split())
JSON = st.recursive(
    st.none() | st.floats() | st.sampled_from(["denied", "backward", "car"]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=8,
)


@fuzz
@given(st.sampled_from([*overture.RULE_FIELDS, "names"]), JSON.map(json.dumps) | TEXTS)
def test_any_overture_rule_leaves_the_road_its_class(field, text):
    found = list(overture.stretches({"class": ["residential"], field: [text]}, lambda: None))
    assert found[0][1] == 0
    assert {tags["highway"] for _, _, tags in found} == {"residential"}
