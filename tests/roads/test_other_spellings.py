"""What other exporters and agencies make of tags, pairs of fields and levels."""

import json

import pytest
from blocks import plan, south_kmh, south_lanes, warnings_of
from fuzzing import fuzz
from hypothesis import given
from hypothesis import strategies as st
from plans import save

from mcm import Settings
from mcm.roads.conditions import value_in_peaks
from mcm.roads.other_tags import all_tags_in
from mcm.roads.reading import read_lines
from mcm.roads.tags import read_tags
from mcm.roads.traffic import read_traffic

STREET = {"highway": "residential"}


def as_pairs(tags):
    return json.dumps([{"key": key, "value": value} for key, value in tags.items()])


@pytest.mark.parametrize("pack", [str, json.dumps, as_pairs])
def test_tags_may_be_packed_in_a_field_of_any_name(build, pack):
    south = {**STREET, "oneway": "yes", "maxspeed": "60"}
    network = build(plan({"props": pack(STREET)}, {"props": pack(south)}))
    assert south_kmh(network) == [60, None]


@fuzz
@given(st.lists(st.sampled_from([*"[]{}(),:1", "'a'", '"key"', '"value"'])).map("".join))
def test_any_packed_text_gives_texts(text):
    assert all(isinstance(value, str) for value in all_tags_in(text).values())


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("no @ (Mo-Fr 07:00-10:00); no @ (Mo-Fr 16:00-19:00)", "no"),
        ("no @ (07:00-10:00); yes @ (16:00-19:00)", ""),
        ("no @ (Mo-Sa 7-19); no @ wet", "no"),
    ],
)
def test_each_peak_may_have_its_own_clause(text, value):
    assert value_in_peaks(text) == value


@pytest.mark.parametrize(
    ("south", "lanes"),
    [
        ({"NUMLANES": 2, "R_NUMLANES": 3}, [2, 3]),
        ({"lanes": 5, "turn:lanes:both_ways": "left"}, [2, 2]),
    ],
)
def test_lanes_in_other_spellings(build, south, lanes):
    assert south_lanes(build(plan(STREET, south))) == lanes


def test_levels_may_be_letters(tmp_path):
    features = plan({**STREET, "level_f": "M", "level_t": "M"}, {"level_t": "Q"})
    layer = read_lines(save(tmp_path / "r.geojson", features))
    settings = Settings(start_level_field="level_f")
    traffic = read_traffic(read_tags(layer, settings, [], lambda: None), settings, [])
    assert traffic.end_level[:2].tolist() == [[0, 4], [0, 0]]


@pytest.mark.parametrize(
    ("common", "south", "words"),
    [
        ({"kind": "Street"}, {"kind": "Ferry"}, "calls 1 line a ferry"),
        ({"AUTO": "Y"}, {"AUTO": "N"}, "“AUTO” was not used, so cars may use every road"),
    ],
)
def test_a_doubtful_field_gets_a_warning(build, common, south, words):
    assert words in warnings_of(build(plan(common, south)))


def test_whole_metres_a_second_get_a_warning(build):
    network = build(plan({"v": 22}, {"v": 28}), speed_field="v")
    assert "If they are in m/s or mph" in warnings_of(network)


def test_a_drawing_order_and_a_time_stamp_get_no_warning(build):
    common = {**STREET, "z_order": 3, "time": "2020-01-01"}
    assert not warnings_of(build(plan(common, {"z_order": 9})))
