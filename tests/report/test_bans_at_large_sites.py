"""A ban at a site of several junctions, on plans whose routes are known by hand."""

from itertools import permutations

from junctions.runs import E, N, S, W
from plans import street
from pytest import approx  # noqa: PT013

from mcm import Scenario
from mcm.base.progress import Progress
from mcm.report.site_card import site_card
from mcm.scenarios.correction_list import merged
from mcm.scenarios.corrections import corrected, spelt_if_usable

RING = [(20, 0), (0, 20), (-20, 0), (0, -20)]  # Anticlockwise from the east.
NORTH, EAST, SOUTH, WEST = "ABCD"


def turns_of(solved, jid):
    site = solved.junctions["site"][list(solved.network.ids).index(jid)]
    return {turn.from_arm + turn.to_arm: turn for turn in site_card(solved, site).turns}


def banned_in(turns):
    return [name for name, turn in turns.items() if turn.is_banned]


def ticked(today, place, name):
    """Ban a turn of the card, and check that unticking it would take the ban back."""
    solved = today.solution.solved
    ban = Scenario().ban_turn(turns_of(solved, today.jid[place])[name].path)
    after = corrected(solved, ban, Progress(None))
    turns = turns_of(after, today.jid[place])
    assert (turns[name].is_banned, turns[name].flow) == (True, 0)
    untick = Scenario().allow_turn(turns[name].path)
    assert merged(spelt_if_usable(ban, solved), spelt_if_usable(untick, after)) is None
    return turns


def arms(ends=RING):
    return [street(far, near) for far, near in zip((E, N, W, S), ends)]


def roundabout():
    return [street(*RING, RING[0], junction="roundabout"), *arms()]


def test_a_banned_turn_gets_no_flow_from_the_streams_that_overlap_it(run):
    today = run(roundabout(), {(W, E): 400, (S, N): 200})
    turns = ticked(today, RING[0], WEST + NORTH)
    assert [turns[WEST + EAST].flow, turns[SOUTH + NORTH].flow] == approx([400, 200], abs=5)


def test_a_banned_turn_back_stays_on_the_card(run):
    today = run(roundabout(), {(W, E): 400, (S, W): 200, (E, N): 100, (W, S): 50, (N, S): 50})
    jid = today.jid
    way_round = [jid[place] for place in (W, RING[2], RING[3], RING[0], RING[1], RING[2], W)]
    after = corrected(today.solution.solved, Scenario().ban_turn(way_round), Progress(None))
    turns = turns_of(after, jid[RING[0]])
    assert banned_in(turns) == [WEST + WEST]
    assert list(turns[WEST + WEST].path) == way_round


def test_unticking_takes_back_a_ban_of_the_long_way_round(run):
    ring = [street(*RING, RING[0]), *arms()]
    short_way = ("no_right_turn", W, RING[2], RING[3], S)
    today = run(ring, {(W, E): 100}, bans=[short_way], settings={"site_distance": 60})
    assert banned_in(ticked(today, RING[0], WEST + SOUTH)) == [WEST + SOUTH]


def test_a_ban_opens_no_u_turn_that_evades_it(run):
    # With no way on from the corner, a driver could turn back there and take the slip lane.
    fork, corner = (-10, 0), (10, 0)
    roads = [
        street(W, fork, corner),
        street(fork, N),
        street(fork, (0, -8), corner, oneway="yes"),
        street(E, corner, oneway="yes"),
        street(corner, S, oneway="yes"),
        street(S, (300, -300), E, (300, 300), N, (-300, 300), W),
        street(W, (-400, 0)),
        street(S, (0, -400)),
    ]
    today = run(roads, {(W, S): 100}, settings={"site_distance": 60})
    assert banned_in(ticked(today, fork, WEST + SOUTH)) == [WEST + SOUTH]


def test_a_site_with_too_many_ways_to_list_loses_just_one_turn(run):
    steps = (-20, -10, 0, 10, 20)
    rows = [street(*((x, y) for x in steps)) for y in steps]
    columns = [street(*((x, y) for y in steps)) for x in steps]
    trips = dict.fromkeys(permutations((N, E, S, W), 2), 20)
    today = run([*rows, *columns, *arms()], trips, settings={"site_distance": 100})
    assert banned_in(ticked(today, RING[0], WEST + EAST)) == [WEST + EAST]
