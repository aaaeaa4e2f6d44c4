"""Each kind of ban and barrier, on a plan whose routes can be read off by eye."""

import json

import pytest
from junctions.runs import BOLLARD, SIGNAL, E, N, Run, S, W, X, save_map, tee
from plans import ids_by_place, road, street

from mcm import read_roads

CASES = """ban_for_whom banned_turn barrier_nodes only_turn signals_on_approaches via_two_ways
via_way_u_turn""".split()

#     D --- F --- G
#     |     |     |
# W - A --- B --- C - Z
#           |
#           S
A, B, C, Z = (-150, 0), X, (200, 0), (300, 0)
D, F, G = (-150, 100), (0, 100), (200, 100)
MID = (100, 0)
D_END, G_END = (-150, 200), (200, 200)
LADDER = [
    street(W, A, B, name="High Street"),
    street(B, MID, C, Z),
    street(D, F, G, name="Back Lane", maxspeed="30"),
    street(A, D, D_END),
    street(S, B, name="Cross Street"),
    street(B, F),
    street(C, G, G_END),
]


@pytest.mark.parametrize("name", CASES)
def test_reference_cases(shared, mcm, name):
    cases = {case["name"]: case for case in json.loads((shared / "turns/cases.json").read_text())}
    assert sorted(cases) == CASES
    case = cases[name]
    folder = shared / "turns" / name

    def figures(arguments, output):
        paths = [folder / one if (folder / one).is_file() else one for one in arguments]
        paths[paths.index("-o") + 1] = output
        return json.loads(mcm(*paths, "--json").out)

    found = figures(case["args"], "out.gpkg")
    if "same_as" in case:
        other = figures(case["same_as"], "other.gpkg")
        for key in [*case["keys"], "queued_hours"]:
            assert found[key] == pytest.approx(other[key], rel=1e-4)
    else:
        for key, least in case["at_least"].items():
            assert least <= found[key] <= case["at_most"][key]


def test_a_banned_turn_leaves_the_others_open(run):
    result = run(LADDER, bans=[("no_left_turn", S, B, A)])
    assert result.route(S, W) == [S, B, F, D, A, W]
    assert result.route(W, S) == [W, A, B, S]
    assert result.route(S, Z) == [S, B, C, Z]
    assert result.route(B, W) == [B, A, W]
    assert "Used 1 turn ban.\n" in result.log


def test_a_required_turn_closes_the_others(run):
    result = run(LADDER, bans=[("only_straight_on", S, B, F)])
    assert result.route(S, W) == [S, B, F, D, A, W]
    assert result.route(S, Z) == [S, B, F, G, C, Z]
    assert result.route(S, B) == [S, B]
    assert result.route(Z, W) == [Z, C, B, A, W]


def test_a_ban_via_a_way_leaves_each_half_open(run):
    result = run(LADDER, bans=[("no_right_turn", S, B, A, D)])
    assert result.route(S, D) == [S, B, F, D]
    assert result.route(S, W) == [S, B, A, W]
    result = run(LADDER, bans=[("no_straight_on", S, B, A, W)])
    assert result.route(S, W) == [S, B, F, D, A, W]
    assert result.route(S, A) == [S, B, A]
    assert result.route(Z, W) == [Z, C, B, A, W]


def test_bans_via_several_ways_that_overlap(run):
    bans = [("no_straight_on", W, A, B, MID, C, Z), ("no_left_turn", A, B, F, G)]
    result = run(LADDER, bans=bans)
    assert result.route(W, Z) == [W, A, D, F, B, C, Z]
    assert result.route(A, Z) == [A, B, C, Z]
    assert result.route(W, C) == [W, A, B, C]

    # Whoever has begun the first ban is within the second too.
    bans = [("no_left_turn", W, A, B, MID, C, G), ("no_straight_on", A, B, MID, C, Z)]
    result = run(LADDER, bans=bans)
    assert result.route(W, Z) == [W, A, D, F, B, C, Z]
    assert result.route(A, G) == [A, B, C, G]
    assert result.route(S, Z) == [S, B, C, Z]


def test_a_required_path_via_a_way_is_followed_to_its_end(run):
    result = run(LADDER, bans=[("only_left_turn", S, B, F, D)])
    assert result.route(S, Z) == [S, B, F, D, A, B, C, Z]


def test_a_ban_within_a_signalled_site(run):
    south, north = (0, -10), (0, 10)
    streets = [
        street(W, south, E, oneway="yes"),
        street(E, north, W, oneway="yes"),
        street(S, south, north, N),
        street(W, (-300, 300), N),
        street(E, (400, 0)),
        street(N, (0, 400)),
    ]
    result = run(streets, nodes={south: SIGNAL}, bans=[("no_left_turn", S, south, north, W)])
    assert result.control(north) == ("signals", "data")
    assert result.route(S, N) == [S, south, north, N]
    assert result.route(south, W) == [south, north, W]
    assert result.route(S, W) == [S, south, north, N, W]


def test_a_ban_between_junctions_closes_the_road_one_way(run):
    result = run(LADDER, bans=[("no_entry", B, MID, C), ("only_straight_on", C, MID, B)])
    assert result.route(S, Z) == [S, B, F, G, C, Z]
    assert result.route(S, C) == [S, B, F, G, C]
    assert result.route(B, C) == [B, F, G, C]
    assert result.route(Z, S) == [Z, C, B, S]
    assert "Used 1 turn ban. Not used: 1 at no junction of the model." in result.log


def test_a_line_that_is_drawn_between_junctions_closes_nothing(run, file):
    result = run(LADDER, turns=file("bans", [road((60, 2), (140, 2))]))
    assert result.route(S, Z) == [S, B, C, Z]
    assert "ban nothing: feature 0 (at no junction of the model)" in result.log


def test_the_ban_of_a_bus_lane_does_not_bind_the_road_beside_it(run):
    bus_lane = street((-8, 1), B, access="no", oneway="yes")
    result = run([*LADDER, bus_lane], bans=[("only_straight_on", (-8, 1), B, MID)])
    assert result.route(W, S) == [W, A, B, S]
    assert "Not used: 1 on roads or directions that are not in the model." in result.log


def test_drivers_turn_round_at_a_dead_end_rather_than_at_a_junction(run):
    streets = [*tee(), street(E, (300, 900)), street(E, (900, 0))]
    result = run(streets, bans=[("no_left_turn", S, X, W)])
    assert result.route(S, W) == [S, X, E, (900, 0), E, X, W]


def test_a_u_turn_is_made_only_by_the_trips_that_have_no_other_route(run):
    # Beyond E, a loop with a stub holds whoever enters it.
    top, stub = (400, 100), (400, 200)
    streets = [*tee(), street(E, (400, 0), top, E, oneway="yes"), street(top, stub)]
    bans = [("no_left_turn", S, X, W), ("only_left_turn", top, E, (400, 0))]
    result = run(streets, bans=bans)
    assert result.route(S, W) == [S, X, E, X, W]
    assert result.turn(X, E, X)["turn"] == "back"
    assert result.route(stub, W) is None


def test_a_bollard_in_a_street_closes_it_both_ways(run):
    result = run(LADDER, nodes={MID: BOLLARD})
    assert result.route(B, C) == [B, F, G, C]
    assert result.route(C, B) == [C, G, F, B]
    assert "No trip passes 1 bollard or closed gate." in result.log


def test_a_bollard_on_a_junction_lets_trips_start_and_end_there(run):
    result = run(LADDER, nodes={B: BOLLARD})
    assert result.route(W, Z) == [W, A, D, F, G, C, Z]
    assert result.route(W, B) == [W, A, B]
    assert result.route(B, S) == [B, S]
    assert result.route(S, W) is None


def test_junctions_that_are_cut_off_are_named_and_their_trips_counted(run):
    bans = [("no_left_turn", B, A, W), ("no_right_turn", D, A, W)]
    result = run(LADDER, {(S, W): 30, (W, S): 20, (A, W): 5}, bans=bans)
    assert result.summary["stranded_trips"] == 30
    named = f"cut off 1 junction, one way or both: High Street {result.jid[W]}."
    assert f"Warning: Turn bans and barriers {named}" in result.log


@pytest.mark.parametrize("form", ["line", "junctions", "roads"])
def test_the_users_bans_through_the_command(mcm, file, form):
    roads = file("roads", LADDER)
    jid = ids_by_place(read_roads(roads))
    bans = {
        "line": lambda: file("bans", [road((3, -40), (2, 3), (-40, 4))]),
        "junctions": lambda: file("bans.csv", f"from,via,to\n{jid[S]},{jid[B]},{jid[A]}"),
        "roads": lambda: file("bans.csv", "from_road,to_road\nCross Street,High Street"),
    }[form]()
    trips = file("trips.csv", f"origin,destination,trips\n{jid[S]},{jid[W]},360")
    options = ["--junction-model", "turns", "--turns", bans, "--trip-table", trips, "--json"]
    figures = json.loads(mcm("hotspots", roads, "-o", "out.gpkg", *options).out)
    seconds = (300 + 100 + 100 + 150) / 10 + 150 / (30 / 3.6)  # By F, D and A.
    assert figures["running_hours"] == pytest.approx(360 * seconds / 3600, rel=1e-4)


def test_the_users_bans_add_to_the_road_files(run, file):
    turns = file("bans", [road((0, -40), B, (40, 0))])
    result = run(LADDER, bans=[("no_left_turn", S, B, A)], turns=turns)
    assert [result.route(S, end)[2] for end in (W, Z)] == [F, F]
    assert "Used 2 turn bans.\n" in result.log


def test_overtures_bans(file):
    ends = {"w": W, "a": A, "b": B, "s": S, "d": D, "f": F, "n": N}
    sequence = [
        {"connector_id": "b", "segment_id": "ab"},
        {"connector_id": "a", "segment_id": "wa"},
    ]
    ban = {"sequence": sequence, "final_heading": "backward", "when": {"heading": "forward"}}
    segments = [
        road(
            ends[name[0]],
            ends[name[1]],
            id=name,
            connectors=[{"connector_id": end, "at": at} for at, end in enumerate(name)],
            prohibited_transitions=[ban] if name == "sb" else None,
            **{"class": "residential"},
        )
        for name in ["wa", "ab", "sb", "bf", "fd", "ad", "fn"]
    ]
    result = Run(read_roads(file("roads", segments)))
    assert result.route(S, W) == [S, B, F, A, W]
    assert result.route(S, A) == [S, B, A]
    assert result.route(W, S) == [W, A, B, S]


def test_a_ban_on_other_vehicles_is_counted_and_binds_nobody(tmp_path):
    path = save_map(tmp_path / "map.osm", LADDER, {}, [("no_left_turn", S, B, A)])
    path.write_text(path.read_text().replace('k="restriction"', 'k="restriction:hgv"'))
    result = Run(read_roads(path))
    assert result.route(S, W) == [S, B, A, W]
    assert "Used 0 turn bans. Not used: 1 for other vehicles." in result.log
