"""Fields that are packed, cut, in another unit or passed over: read rightly, or pointed out."""

import json

import pytest
from blocks import plan, south_kmh, south_lanes, warnings_of
from fuzzing import fuzz
from hypothesis import given
from hypothesis import strategies as st
from plans import block, feature, grid, links_of, log, road

from mcm.roads.other_tags import all_tags_in, notes_on_cut_tags

STREET = {"highway": "residential", "oneway": "no"}


@pytest.mark.parametrize("name", ["other_tags", "all_tags", "tags"])
@pytest.mark.parametrize("pack", [dict, json.dumps])
def test_tags_may_be_packed_as_json(build, name, pack):
    south = {"highway": "primary", "oneway": "yes", "maxspeed": 60, "name": "Rue d'Été"}
    network = build(plan({name: pack(STREET)}, {name: pack(south)}))
    assert south_kmh(network) == [60, None]
    assert "Rue d'Été" in network.links.name
    assert not warnings_of(network)


@pytest.mark.parametrize(
    "packed",
    [
        '"maxspeed"=>"60","note"=>"a long st',
        '"maxspeed"=>"60","onew',
        '"maxspeed"=>"60","note"=>"' + "x" * 227 + '"',  # Just 254 characters.
        '{"maxspeed": "60", "note": "a long st',
    ],
)
def test_tags_that_were_cut_short_are_read_as_far_as_they_go(build, packed):
    network = build(plan(STREET, {"other_tags": packed}))
    assert south_kmh(network) == [60, 60]
    assert "On 1 line, the tags in “other_tags” are cut short" in warnings_of(network)


@fuzz
@given(st.dictionaries(st.text("ab:", min_size=1), st.text('a"\\,=>{é'), min_size=1), st.data())
def test_any_start_of_packed_tags_gives_only_true_ones(tags, data):
    pairs = [
        (json.dumps(key), json.dumps(value, ensure_ascii=False)) for key, value in tags.items()
    ]
    gdals = ",".join(f"{key}=>{value}" for key, value in pairs)
    for whole in (gdals, json.dumps(tags, ensure_ascii=False)):
        assert all_tags_in(whole) == tags
        assert len(whole.encode()) == 254 or not notes_on_cut_tags("tags", [whole])
        start = whole[: data.draw(st.integers(0, len(whole)))]
        assert all_tags_in(start).items() <= tags.items()


def test_names_that_a_shapefile_made_alike_are_told_apart_by_their_values(build):
    features = plan(STREET, {"motor_ve_1": "no"})
    features[1]["properties"]["motor_vehi"] = "no @ (22:00-06:00)"
    network = build(features)
    assert south_kmh(network) == [None, None]
    assert "motor_ve_1 → motor_vehicle" in warnings_of(network)
    assert "lanes_psv_" in warnings_of(build(plan(STREET, {"lanes_psv_": "1"})))
    assert not warnings_of(build(plan(STREET, {"motor_vehi": "yes"})))


@pytest.mark.parametrize(
    ("speed", "unit", "words"),
    [
        (13.89, "km/h", "look like m/s"),
        (27.78, "km/h", "look like m/s"),
        (11, "km/h", "very slow"),
        (50, "m/s", "very fast"),
        (35, "km/h", "look like mph"),
        (35, "mph", ""),
        (13.89, "m/s", ""),
        (30, "km/h", ""),
        (37.2, "km/h", ""),
    ],
)
def test_speeds_that_seem_to_be_in_another_unit(build, speed, unit, words):
    said = warnings_of(build(plan({**STREET, "v": speed}, {}), speed_field="v", speed_unit=unit))
    assert words in said
    assert bool(said) == bool(words)


def test_round_limits_in_britain_look_like_mph(build):
    features = plan({**STREET, "v": 30}, {})
    for item in features:
        item["geometry"]["coordinates"] = [[x, y + 52] for x, y in item["geometry"]["coordinates"]]
    assert "look like mph" in warnings_of(build(features, speed_field="v"))


def test_a_capacity_for_a_whole_day_is_flagged(build):
    network = build(plan({**STREET, "lanes": 2, "cap": 12000}, {}), link_capacity_field="cap")
    assert "12,000 veh/h for the usual lane" in warnings_of(network)


def test_plain_pairs_are_read_unasked(build):
    fields = {"ABLanes": 3, "BALanes": 2, "speed_fwd": 60, "speed_bwd": 20}
    network = build(plan({**STREET, "AB_BIKE_LANES": 1, "BA_BIKE_LANES": 1}, fields))
    assert south_lanes(network) == [3, 2]
    assert south_kmh(network) == [60, 20]
    assert "`ba_lanes_field` is “BALanes”" in log(network)


def test_a_direction_with_no_lanes_is_closed(build):
    network = build(plan({"highway": "primary"}, {"AB_LANES": 0, "BA_LANES": 2}))
    assert south_lanes(network) == [None, 2]
    assert "could not be read" not in log(network)


def test_levels_of_ends_are_read_and_heights_are_not(build):
    levels = plan({**STREET, "F_ZLEV": 0, "T_ZLEV": 0}, {"T_ZLEV": 1})
    assert "`end_level_field` is “T_ZLEV”" in log(build(levels))
    heights = build(plan({**STREET, "F_ELEV": 120.5, "T_ELEV": 120.5}, {"T_ELEV": 131}))
    assert "ELEV" not in log(heights)


@pytest.mark.parametrize(
    ("usual", "south", "words"),
    [
        ({"AB_CAP": 900, "BA_CAP": 900}, {}, "`link_capacity_field`. It brings “BA_CAP” along"),
        ({"FT_Minutes": 1, "TF_Minutes": 1}, {}, "`time_field`"),
        ({"THRU_LANES": 2}, {}, "`lanes_field`"),
        ({"GRADE_LEVEL": 0}, {"GRADE_LEVEL": 1}, "`level_field`"),
        ({"modes": "cwb"}, {"modes": "wb"}, "`mode_field`"),
        ({"oneway": None, "who": "car,walk"}, {"who": "walk"}, "`mode_field`"),
        ({"oneway": None, "SUUNTA": 2}, {"SUUNTA": 4}, "“SUUNTA” (2, 4)"),
    ],
)
def test_an_unused_field_gets_one_warning_with_the_cure(build, usual, south, words):
    (said,) = warnings_of(build(plan({**STREET, **usual}, south))).splitlines()
    assert words in said


def test_fields_that_only_sound_alike_get_none(build):
    fields = {"LANE_WIDTH": 3.5, "BIKE_LANES": 1, "CAP_YEAR": "no", "LEVEL": "county", "MODEL": 1}
    assert not warnings_of(build(plan({**STREET, **fields}, {"MODEL": 2})))


def drawn_back(features):
    return [
        feature(
            {"type": "LineString", "coordinates": item["geometry"]["coordinates"][::-1]},
            **item["properties"],
        )
        for item in features
    ]


def test_a_row_for_each_direction_is_recognised(build):
    network = build(block() + drawn_back(block()[1:]))
    assert south_kmh(network) == [36, None]
    assert "6 of the 7 lines have a twin" in log(network)


def test_a_few_twins_are_only_pointed_out(build):
    network = build(grid(5) + drawn_back(grid(5)[:2]))
    assert links_of(network)[0].keys() == links_of(build(grid(5)))[0].keys()
    assert "set `forward_values` to *" in warnings_of(network)


def coded(south):
    """The block, with a one-way street beside it that shows the layer's codes."""
    return [*plan({"highway": "residential"}, south), road((0, 300), (300, 300), **ONE_WAY)]


ONE_WAY = {"highway": "residential", "oneway": "FT"}


def test_n_beside_ft_and_blanks_means_closed(build):
    network = build(coded({"oneway": "N"}))
    assert south_kmh(network) == [None, None]
    assert "N was read as closed" in warnings_of(network)

    network = build(coded({"oneway": "N"}), forward_values="FT")
    assert south_kmh(network) == [30, 30]
    assert "`closed_values`" in warnings_of(network)

    all_n = [*plan({**STREET, "oneway": "N"}, {}), road((0, 300), (300, 300), **ONE_WAY)]
    assert south_kmh(build(all_n)) == [30, 30]


@pytest.mark.parametrize("settings", [{}, {"forward_values": "FT"}])
def test_the_user_may_list_codes_for_closed(build, settings):
    network = build(coded({"oneway": "X"}), closed_values="x", **settings)
    assert south_kmh(network) == [None, None]
    assert ((300, 300), (0, 300)) not in links_of(network)[0]
    assert not warnings_of(network)
