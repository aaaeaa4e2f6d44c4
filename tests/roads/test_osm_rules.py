"""From an OpenStreetMap file to the rules of its network."""

import pickle
from itertools import permutations, product

import pytest
from osm_files import crossroads, grid_place, node, relation, save_osm, way

from mcm import InputError, read_roads
from mcm.network.rules import Sign, UnusedBan
from mcm.roads.osm_rules import read_osm_rules

LEFT_TURN = "from:w1 via:n22 to:w2"
NO_LEFT = {"restriction": "no_left_turn"}
MISSING = "with roads missing from the data"


def go_on():
    pass


def paths(rules):
    """Spell each ban's path by the numbers of the grid's nodes."""
    return [
        [round((x - 9) * 1000) * 10 + round((y - 45) * 1000) for x, y in ban.path.tolist()]
        for ban in rules.bans
    ]


@pytest.fixture
def read(tmp_path):
    def read(members, tags, *more):
        things = [*crossroads()[:-1], *more, relation(7, members, tags)]
        return read_osm_rules(save_osm(tmp_path / "roads.osm", things), go_on)

    return read


@pytest.mark.parametrize(
    ("members", "kind", "expected"),
    [
        (LEFT_TURN, "no_left_turn", [[12, 22, 23]]),
        ("to:w1 location_hint:n2 from:w3 via:n22", "only_straight_on", [[32, 22, 12]]),
        ("from:w4 via:n22 to:w4", "no_u_turn", [[21, 22, 21]]),
        ("from:w4 via:n22 to:w4", "only_u_turn", [[21, 22, 21]]),
        ("from:w1 from:w99 from:w2 via:n22 to:w3", "no_entry", [[12, 22, 32], [23, 22, 32]]),
        ("from:w1 via:n22 to:w3 to:w4", "no_exit", [[12, 22, 32], [12, 22, 21]]),
    ],
)
def test_via_a_node(read, members, kind, expected):
    rules = read(members, {"restriction": kind})
    assert paths(rules) == expected
    assert {(ban.name, ban.only) for ban in rules.bans} == {("relation 7", "only" in kind)}
    assert not rules.unused_bans


def test_via_ways_in_any_order_and_direction(read):
    nodes = [node(number, *grid_place(number)) for number in (43, 44, 54, 55, 65)]
    for order, (first, second) in product(permutations([3, 5, 6]), product([1, -1], repeat=2)):
        ways = [way(5, [42, 43, 44][::first]), way(6, [44, 54][::second]), way(8, [65, 55, 54])]
        vias = " ".join(f"via:w{number}" for number in order)
        rules = read(f"from:w1 {vias} to:w8", NO_LEFT, *nodes, *ways)
        assert paths(rules) == [[12, 22, 32, 42, 43, 44, 54, 55]]


def test_a_closed_way_is_taken_as_drawn(read):
    ring = way(5, [22, 32, 23, 22])
    assert paths(read("from:w5 via:n22 to:w1", NO_LEFT, ring)) == [[23, 22, 12]]
    assert paths(read("from:w1 via:n22 to:w5", NO_LEFT, ring)) == [[12, 22, 32]]


@pytest.mark.parametrize(
    ("tags", "reason"),
    [
        ({"restriction:motorcar": "no_left_turn"}, None),
        ({"restriction:motor_vehicle": "no_left_turn"}, None),
        ({"restriction:vehicle": "no_left_turn", "restriction": "only_left_turn"}, None),
        ({**NO_LEFT, "type": "restriction:motorcar"}, None),
        ({**NO_LEFT, "except": "psv;bicycle"}, None),
        ({**NO_LEFT, "restriction:conditional": "none @ (22:00-06:00)"}, None),
        ({**NO_LEFT, "except": "psv; motorcar"}, "for other vehicles"),
        ({**NO_LEFT, "type": "restriction:hgv"}, "for other vehicles"),
        ({**NO_LEFT, "restriction:motorcar": "none"}, "for other vehicles"),
        ({"restriction:hgv": "no_left_turn"}, "for other vehicles"),
        ({"restriction:conditional": "no_left_turn @ (weight>7.5)"}, "for other vehicles"),
        ({"restriction:conditional": "no_left_turn @ (07:00-09:00)"}, "only at some hours"),
        ({**NO_LEFT, "hour_on": "7", "hour_off": "9"}, "only at some hours"),
        ({**NO_LEFT, "day_on": "Monday"}, "only at some hours"),
        ({"restriction": "no_left_turn_on_red"}, "only at a red light"),
        ({"restriction": "left"}, "malformed"),
        ({}, "malformed"),
    ],
)
def test_whom_a_ban_binds(read, tags, reason):
    rules = read(LEFT_TURN, tags)
    assert [ban.only for ban in rules.bans] == ([] if reason else [False])
    assert rules.unused_bans == ((UnusedBan("relation 7", reason),) if reason else ())


@pytest.mark.parametrize(
    ("members", "reason"),
    [
        ("from:w1 via:n22 to:w99", MISSING),
        ("from:w1 via:w99 to:w2", MISSING),
        ("from:w1 via:n22 to:w5", MISSING),
        ("from:w1 to:w2", "malformed"),
        ("from:w1 via:n22", "malformed"),
        ("from:n12 via:n22 to:w2", "malformed"),
        ("from:w1 via:n12 to:w2", "malformed"),
        ("from:w1 via:n22 via:w3 to:w2", "malformed"),
        ("from:w1 via:w3 to:w2", "malformed"),
        ("from:w1 via:n22 to:w2 to:w3", "malformed"),
        ("from:w1 via:n22 to:w1", "malformed"),
    ],
)
def test_members_that_give_no_path(read, members, reason):
    rules = read(members, {"restriction": "only_left_turn"}, way(5, [22, 99]))
    assert not rules.bans
    assert rules.unused_bans == (UnusedBan("relation 7", reason),)


def test_a_network_reads_its_rules_late_and_once(tmp_path, monkeypatch):
    path = save_osm(tmp_path / "roads.osm", crossroads())
    monkeypatch.chdir(tmp_path)
    network = pickle.loads(pickle.dumps(read_roads("roads.osm")))
    monkeypatch.chdir(tmp_path.parent)

    moved = path.rename(tmp_path / "moved.osm")
    with pytest.raises(InputError, match=r"roads\.osm cannot be read"):
        network.shapes.read_rules(go_on)
    moved.rename(path)
    rules = network.shapes.read_rules(go_on)
    assert paths(rules) == [[12, 22, 23]]
    assert rules.signs == (Sign((9.002, 45.002), "signals"),)
    assert rules.barriers == ((9.003, 45.002),)
    path.unlink()
    assert network.shapes.read_rules(go_on) is rules


def test_other_files_have_no_rules_and_need_not_stay(town, tmp_path):
    copy = tmp_path / "town.geojson"
    copy.write_bytes(town.read_bytes())
    network = read_roads(copy)
    copy.unlink()
    assert not any(vars(network.shapes.read_rules(go_on)).values())


@pytest.mark.parametrize(
    ("case", "path_lengths", "unused", "signs", "barriers"),
    [
        ("ban_for_whom", [3], 1, 0, 0),
        ("barrier_nodes", [], 0, 0, 1),
        ("signals_on_approaches", [], 0, 4, 0),
        ("via_two_ways", [5], 0, 0, 0),
        ("via_way_u_turn", [4], 0, 0, 0),
    ],
)
def test_the_reference_cases(shared, case, path_lengths, unused, signs, barriers):
    rules = read_osm_rules(shared / "turns" / case / "roads.osm", go_on)
    assert [len(ban.path) for ban in rules.bans] == path_lengths
    assert len(rules.unused_bans) == unused
    assert len(rules.signs) == signs
    assert len(rules.barriers) == barriers
