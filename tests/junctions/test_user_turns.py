"""The user's turn bans, on a plan whose paths can be read off by eye."""

import numpy as np
import pyogrio.raw
import pytest
from plans import METRES_PER_DEGREE, feature, ids_by_place, point, road, save_osm, street
from pyproj import Transformer

from mcm import read_roads
from mcm.base.messages import InputError
from mcm.files.layer_files import read_only_layer
from mcm.geometry.wkb import polyline_shapes
from mcm.junctions.user_turns import read_turns

WEST, CROSS, TEE, EAST = (-200, 0), (0, 0), (300, 0), (500, 0)
NORTH, SOUTH, LANE_END = (0, 200), (0, -200), (300, -200)
PLAN = [
    street(WEST, (-50, 0), CROSS, name="High Street"),  # Feature 0.
    street(CROSS, (100, 10), (200, 10), TEE, name="High Street"),
    street(TEE, EAST, name="High Street"),
    street(CROSS, (0, 60), NORTH, name="Rue de l'Église"),
    street(CROSS, SOUTH, name="Rue de l'Église"),
    street(TEE, (300, -70), LANE_END, name="Mill Lane"),  # Feature 5.
]
WEST_TO_NORTH = [(-50, 0), CROSS, (0, 60)]


@pytest.fixture
def network(build):
    return build(PLAN)


@pytest.fixture
def jid(network):
    return ids_by_place(network)


@pytest.fixture
def read(network, file):
    """Read a table's text, or features."""

    def read(content):
        name = "bans.csv" if isinstance(content, str) else "bans"
        return read_turns(file(name, content), network)

    return read


def paths(rules):
    in_metres = [np.round(ban.path * METRES_PER_DEGREE).tolist() for ban in rules.bans]
    return [list(map(tuple, path)) for path in in_metres]


def test_a_line_is_taken_as_drawn(read):
    rules = read([road((-30, 4), (2, 3), (2, 3), (3, 40)), road((0, 50), (0, -50), type="Only")])
    assert paths(rules) == [[(-30, 4), (2, 3), (3, 40)], [(0, 50), (0, -50)]]
    found = [(ban.name, ban.only, ban.reach_m) for ban in rules.bans]
    assert found == [("feature 0", False, 15), ("feature 1", True, 15)]
    assert str(rules.notes[0]) == "Read 2 turn bans from bans: 2 drawn as lines."


def test_lines_in_another_crs_and_a_named_layer(network, tmp_path):
    longitude, latitude = (np.array(WEST_TO_NORTH) / METRES_PER_DEGREE).T
    xy = np.column_stack(Transformer.from_crs(4326, 32631).transform(latitude, longitude))
    wkb = np.array(polyline_shapes(xy, np.array([0]), np.array([3])), dtype=object)
    path = tmp_path / "all.gpkg"
    for layer in ("other", "bans"):
        pyogrio.raw.write(
            path, wkb, [], [], layer=layer, crs="EPSG:32631", geometry_type="LineString"
        )
    source = tmp_path / "all.gpkg|layername=bans"
    assert paths(read_turns(source, network)) == [WEST_TO_NORTH]
    assert paths(read_turns(read_only_layer(source), network)) == [WEST_TO_NORTH]


def test_parts_that_follow_on_are_one_turn(read):
    parts = [[(-50, 0), CROSS], [CROSS, (0, 60)], [(250, 0), TEE, (300, -70)]]
    coordinates = [road(*part)["geometry"]["coordinates"] for part in parts]
    rules = read([feature({"type": "MultiLineString", "coordinates": coordinates})])
    assert paths(rules) == [WEST_TO_NORTH, parts[2]]


@pytest.mark.parametrize(
    "header",
    [
        "from_jid,via_jid,to_jid",
        "From,Via,To",
        "from_node,via_node,to_node",
        "FromNode,Via,To Node",
    ],
)
def test_junction_ids(read, jid, header):
    rules = read(f"{header}\n{jid[WEST]},{jid[CROSS].lower()},{jid[NORTH]}\n")
    assert paths(rules) == [WEST_TO_NORTH]
    assert (rules.bans[0].name, rules.bans[0].reach_m) == ("row 2", 1)


@pytest.mark.parametrize("separator", [" ", ";", "; "])
def test_several_via_junctions(read, jid, separator):
    via = f"{jid[CROSS]}{separator}{jid[TEE]}"
    expected = [[(0, 60), CROSS, (100, 10), (200, 10), TEE, (300, -70)]]
    assert paths(read(f"from,via,to\n{jid[NORTH]},{via},{jid[LANE_END]}")) == expected
    assert paths(read(f"from_road,via_jid,to_road\n3,{via},Mill Lane")) == expected


def test_parallel_links_get_a_ban_each(build, file):
    network = build([*PLAN, street(CROSS, (150, 90), TEE)])
    jid = ids_by_place(network)
    table = file("bans.csv", f"from,via,to\n{jid[CROSS]},{jid[TEE]},{jid[EAST]}")
    rules = read_turns(table, network)
    assert sorted(paths(rules)) == [[(150, 90), TEE, EAST], [(200, 10), TEE, EAST]]
    assert [ban.name for ban in rules.bans] == ["row 2", "row 2"]


def test_junction_ids_win_over_a_line_and_a_line_over_roads(read, jid):
    ids = {"from_jid": jid[WEST], "via_jid": jid[CROSS], "to_jid": jid[NORTH]}
    line = [(0, 50), (0, -50)]
    roads = {"from_road": "0", "to_road": "3"}
    rules = read([road(*line, **ids), road(*line, **roads), feature(None, **roads), feature(None)])
    assert paths(rules) == [WEST_TO_NORTH, line, WEST_TO_NORTH]
    assert [(ban.name, ban.reason) for ban in rules.unused_bans] == [
        ("feature 3", "with no line or a missing id")
    ]


@pytest.mark.parametrize(
    "text",
    [
        "from_road,to_road\n0,3",
        "from_way;to_way\n0,0;3,0",
        "Bans of 2031\n\nFROM_FID\tTO_FID\n0\t3",
        "from,to\n0,3",
        "from_road,to_road\n０,３",
    ],
)
def test_feature_ids(read, text):
    assert paths(read(text)) == [WEST_TO_NORTH]


def test_a_table_in_a_geopackage(network, tmp_path):
    path = tmp_path / "bans.gpkg"
    pyogrio.raw.write(path, None, [np.array([0]), np.array([3.0])], ["from_link", "to_link"])
    rules = read_turns(path, network)
    assert (rules.bans[0].name, paths(rules)) == ("feature 1", [WEST_TO_NORTH])


def test_a_spreadsheet(network, tmp_path):
    path = tmp_path / "bans.xlsx"
    pyogrio.raw.write(path, None, [np.array([0]), np.array([3])], ["From road", "To road"])
    rules = read_turns(path, network)
    assert (rules.bans[0].name, paths(rules)) == ("row 2", [WEST_TO_NORTH])


def test_the_feature_ids_of_an_openstreetmap_file_are_its_way_ids(file, tmp_path):
    network = read_roads(save_osm(tmp_path / "town.osm", PLAN, unsorted=False))  # From way 1.
    rules = read_turns(file("bans.csv", "from_way,to_way\n6,3"), network)
    assert paths(rules) == [[(300, -70), TEE, EAST]]


def test_the_type_settles_which_turn_two_streets_mean(read):
    rules = read(
        "from_road,to_road,type\n"
        "mill  lane,HIGH STREET,no_left_turn\n"
        "Mill Lane,High Street,right turn only\n"
        "0,Rue de l’Église,No left turn\n"
        "High Street,Mill Lane,no_right_turn\n"
    )
    assert paths(rules) == [
        [(300, -70), TEE, (200, 10)],
        [(300, -70), TEE, EAST],
        WEST_TO_NORTH,
        [(200, 10), TEE, (300, -70)],
    ]
    assert [ban.only for ban in rules.bans] == [False, True, False, False]


def test_a_turn_that_goes_against_its_type_gets_a_warning(read):
    rules = read("from_road,to_road,type\n0,3,no_left_turn\n3,0,no_left_turn")
    assert len(rules.bans) == 2
    assert rules.notes[-1].warning
    assert "or right for a left turn: row 3." in str(rules.notes[-1])


def test_two_approaches_are_refused(read, jid):
    with pytest.raises(InputError, match="row 2 is ambiguous: 2 turns lead from") as refusal:
        read("from_road,to_road,type\nHigh Street,Rue de l'Église,no_left_turn")
    assert f"{jid[WEST]} → {jid[CROSS]} → {jid[NORTH]}" in str(refusal.value)


def test_two_junctions_are_refused_until_one_is_named(build, file):
    network = build([*PLAN, street(CROSS, (150, 90), TEE)])
    with pytest.raises(InputError, match="“6” meets “1” at 2 junctions"):
        read_turns(file("bans.csv", "from_road,to_road\n6,1"), network)
    table = file("bans.csv", f"from_road,to_road,via\n6,1,{ids_by_place(network)[TEE]}")
    assert paths(read_turns(table, network)) == [[(150, 90), TEE, (200, 10)]]


def test_a_number_that_is_also_a_street_is_refused(build, file):
    network = build([*PLAN, street(TEE, (300, 100), name="5")])
    with pytest.raises(InputError, match="both a feature's id and a street's name"):
        read_turns(file("bans.csv", "from_road,to_road\n5,2"), network)


@pytest.mark.parametrize("word", ["", "NO", "ban", "no_u_turn", "No straight on", "no_entry"])
def test_words_for_a_ban(read, word):
    assert not read(f"from_road,to_road,kind\n0,3,{word}").bans[0].only


@pytest.mark.parametrize("word", ["left", "yes", "no parking", "no_right_turn_on_red", "bus only"])
def test_other_words_are_refused(read, word):
    with pytest.raises(InputError, match=f"Row 2 of bans.csv has “{word}” for type"):
        read(f"from_road,to_road,type\n0,3,{word}")


def test_two_columns_of_types(read):
    header = "from_way,to_way,type,restriction\n"
    assert read(header + "0,3,restriction,only_left_turn").bans[0].only
    with pytest.raises(InputError, match="says the opposite"):
        read(header + "0,3,ban,only_left_turn")


def test_unused_rows_have_a_reason(read, jid):
    rules = read(
        "from_jid,via_jid,to_jid,from_road,to_road,hours\n"
        ",,,0,3\n"
        f"{jid[WEST]},nowhere,{jid[NORTH]}\n"
        f"{jid[WEST]},{jid[TEE]},{jid[EAST]}\n"
        ",,,0,99\n"
        ",,,0,5\n"
        f"{jid[WEST]},,{jid[NORTH]}\n"
    )
    assert {ban.name: ban.reason for ban in rules.unused_bans} == {
        "row 3": "with an unknown junction",
        "row 4": "whose junctions are not linked that way",
        "row 5": "with an unknown road",
        "row 6": "whose roads do not meet that way",
        "row 7": "with no line or a missing id",
    }
    assert str(rules.notes[-1]).endswith("These were not read: hours.")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("from_way,to_way\n4711,4712", "1 with an unknown road.\n.*way ids only in"),
        ("from,via,to\na,b,c", "1 with an unknown junction.\nCopy each"),
        ("from_jid,to_jid\na,b", "no header row with the columns from_jid, via_jid and to_jid"),
        ("from_road,to_road\n", "has no rows"),
        ([point(0, 0, name="here")], "has no lines"),
        ([], "has no features"),
    ],
)
def test_a_source_with_nothing_usable_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)
