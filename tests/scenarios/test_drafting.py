"""Clicks on a map become the same changes as the library's own, and are kept as drafts."""

import json

import pytest
from fuzzing import fuzz
from hypothesis import given, settings
from hypothesis import strategies as st
from plans import METRES_PER_DEGREE, degrees, grid, ids_by_place, street

from mcm import InputError, Model, Scenario, studies
from mcm.base.progress import Progress
from mcm.jobs.compare import study
from mcm.jobs.compare.kept import compare_drafts
from mcm.jobs.compare.scores import score_of, spreadsheet_text
from mcm.network.areas import area_layer
from mcm.scenarios import kinds
from mcm.scenarios.drafting import (
    drafted,
    extended,
    file_text,
    pointer_for,
    read_draft,
    scenario_of,
)
from mcm.scenarios.from_picks import with_picked
from mcm.scenarios.picks import PICKS
from mcm.scenarios.pointing import Click, Pointer
from mcm.scenarios.workbook import Draft, Listed, Score, Sketch, Workbook

SQUARE = [(100, 100), (500, 100), (500, 500), (100, 500)]
AREA = [degrees(corner) for corner in SQUARE]
ON_ROW = [(100, 205)]  # Between the junctions at x = 0 and x = 200.
AT_CROSSING = [(206, 193)]


def both_ways(jid):
    return [(jid[0, 200], jid[200, 200]), (jid[200, 200], jid[0, 200])]


def right_turn(jid):
    return [jid[0, 200], jid[200, 200], jid[200, 0]]


# Each kind's clicks and values, and the same change by ids.
CASES = {
    "close": (ON_ROW, {kinds.TRAVEL: "east"}, lambda one, jid: one.close(both_ways(jid)[0])),
    "speed": (ON_ROW, {kinds.SPEED: 10}, lambda one, jid: one.set_speed(both_ways(jid), 10)),
    "lanes": (ON_ROW, {kinds.LANES: 2}, lambda one, jid: one.set_lanes(both_ways(jid), 2)),
    "direction": (ON_ROW, {kinds.DIRECTION: "west"}, lambda one, jid: one.close(both_ways(jid)[0])),
    "access_only": (ON_ROW, {}, lambda one, jid: one.access_only(both_ways(jid))),
    "access_area": (SQUARE, {}, lambda one, jid: one.access_only(area_layer((AREA,)))),
    "filter": (ON_ROW, {}, lambda one, jid: one.close(both_ways(jid))),
    "control": (AT_CROSSING, {}, lambda one, jid: one.set_control(jid[200, 200], "signals")),
    "ban_turn": ([*ON_ROW, (204, 100)], {}, lambda one, jid: one.ban_turn(right_turn(jid))),
    "extra_capacity": (
        AT_CROSSING,
        {},
        lambda one, jid: one.add_capacity(300, junctions=jid[200, 200]),
    ),
    "capacity": (
        AT_CROSSING,
        {kinds.CAPACITY: 300},
        lambda one, jid: one.set_capacity(300, junctions=jid[200, 200]),
    ),
    "road_capacity": (
        ON_ROW,
        {kinds.CAPACITY: 300},
        lambda one, jid: one.set_capacity(300, junctions=[jid[0, 200], jid[200, 200]]),
    ),
    "new_road": (
        [(100, 12), *ON_ROW],
        {kinds.ROAD_SPEED: 60},
        lambda one, jid: one.add_road([degrees((100, 0)), degrees((100, 200))], kmh=60),
    ),
    "development": (
        AT_CROSSING,
        {kinds.HOMES: 400, kinds.ARRIVING: 10},
        lambda one, jid: one.add_development(jid[200, 200], leaving=150, arriving=60),
    ),
    "development_area": (
        SQUARE,
        {kinds.JOBS: 400},
        lambda one, jid: one.add_development(area=AREA, jobs=400),
    ),
    "charge": (
        ON_ROW,
        {},
        lambda one, jid: one.add_charge(2, value_of_time=12, roads=both_ways(jid)),
    ),
    "charge_area": (SQUARE, {}, lambda one, jid: one.add_charge(2, value_of_time=12, area=AREA)),
}


def solve(network):
    return Model(network, junction_model="turns").solve(trips=2000)


def clicked(pointer, pick, spots):
    picks = PICKS[pick](pointer)
    for spot in spots:
        picks.click(Click(tuple(degrees(spot))))
    return picks


def with_clicks(draft, today, key, spots, values=None):
    kind = kinds.KINDS[key]
    picks = clicked(pointer_for(draft, today.solved), kind.pick, spots)
    before = scenario_of(draft)
    after = with_picked(before, kind, picks.items, values or {})
    return extended(draft, before, after, today.solved, str, Progress(None))


def hours_change(today, scenario):
    return studies.compare(today, scenario, recheck=False).summary["hours_change"]


def in_metres(places):
    return [(round(x * METRES_PER_DEGREE[0]), round(y * METRES_PER_DEGREE[1])) for x, y in places]


def test_the_cases_have_every_kind_that_is_clicked_but_one():
    assert set(kinds.KINDS) - set(CASES) == {"allow_turn", "edited_roads"}


@pytest.mark.parametrize("key", CASES)
def test_clicks_do_what_the_same_change_by_ids_does(build, key):
    today = solve(build(grid()))
    spots, values, by_ids = CASES[key]
    draft = with_clicks(Draft("Plan"), today, key, spots, values)
    expected = hours_change(today, by_ids(Scenario(), ids_by_place(today.network)))
    assert expected
    assert hours_change(today, scenario_of(draft)) == pytest.approx(expected, rel=1e-4)
    assert draft.listed[0].sketch != Sketch()
    book = Workbook().with_draft(draft)
    assert Workbook.from_json(book.to_json()) == book


def test_allowing_a_turn_takes_its_ban_back(build):
    today = solve(build(grid()))
    spots = [*ON_ROW, (204, 100)]
    banned = with_clicks(Draft("Plan"), today, "ban_turn", spots)
    allowed = with_clicks(banned, today, "allow_turn", spots)
    assert allowed.listed[1].words == "allowing the right turn from Row 200 into Column 200"
    assert in_metres(allowed.listed[1].sketch.arrows[0]) == [(0, 200), (200, 200), (200, 0)]
    assert hours_change(today, scenario_of(allowed)) == 0
    assert allowed.without(1).fingerprint == banned.fingerprint != allowed.fingerprint


def test_two_clicks_on_one_road_are_the_u_turn_at_the_nearer_end(build):
    picks = clicked(Pointer(build(grid())), kinds.TURN, [(150, 200), (160, 200)])
    assert in_metres(picks.items[0]) == [(0, 200), (200, 200), (0, 200)]


def test_a_one_way_street_can_be_turned_round(build):
    today = solve(build([*grid(), street((0, 0), (200, 200), oneway="yes")]))
    draft = with_clicks(Draft("Plan"), today, "direction", [(100, 100)], {kinds.DIRECTION: "south"})
    assert [in_metres(line) for line in draft.listed[0].sketch.arrows] == [[(200, 200), (0, 0)]]
    links = studies.compare(today, scenario_of(draft), recheck=False).tables["links"]
    (added,) = links["from_jid"][links["status"] == "added"]
    assert added == ids_by_place(today.network)[200, 200]


@pytest.mark.parametrize(("other_name", "count"), [("Bridge", 2), ("Service Road", 1)])
def test_a_click_takes_both_carriageways_of_a_street_and_a_second_lets_go(build, other_name, count):
    there = street((0, 0), (60, 40), (160, 140), (200, 200), oneway="yes", name="Bridge")
    back = street((200, 200), (140, 160), (40, 60), (0, 0), oneway="yes", name=other_name)
    pointer = Pointer(build([*grid(), there, back]))
    assert len(clicked(pointer, kinds.ROADS, [(110, 90)]).items) == count
    assert len(clicked(pointer, kinds.SINGLE_ROADS, [(110, 90)]).items) == 1
    assert not clicked(pointer, kinds.ROADS, [(110, 90), (120, 100)]).items


@pytest.mark.parametrize(
    ("key", "spots", "values", "message"),
    [
        ("close", [(100, 100)], {}, "nearest road of the model is 100 m"),
        ("control", [(150, 200)], {}, "nearest junction is 50 m"),
        ("ban_turn", [(100, 200), (430, 600)], {}, "No turn leads"),
        ("direction", [(100, 0)], {kinds.DIRECTION: "north"}, "lie across"),
        ("development", AT_CROSSING, {}, "has no trips"),
        ("new_road", [(100, 0), (100, 100)], {}, "^The new road does not lead"),
        ("speed", ON_ROW, {}, "^Another change of the scenario has closed"),
    ],
)
def test_a_bad_change_is_refused_as_it_is_added(build, key, spots, values, message):
    today = solve(build(grid()))
    draft = with_clicks(Draft("Plan"), today, "close", ON_ROW)
    with pytest.raises(InputError, match=message):
        with_clicks(draft, today, key, spots, values)


def test_a_new_road_can_be_clicked_and_is_named_once_it_has_gone(build):
    today = solve(build(grid()))
    built = with_clicks(Draft("Plan"), today, "new_road", [(100, 0), (100, 200)])
    tolled = with_clicks(built, today, "charge", [(100, 100)])
    assert tolled.listed[1].words == "a charge of 2 on 2 links"
    with pytest.raises(InputError, match=r"In “Plan”, change 1 \(charge\): Its road has gone"):
        with_clicks(tolled.without(0), today, "close", ON_ROW)


def test_a_charged_road_cannot_be_closed(build):
    today = solve(build(grid()))
    tolled = with_clicks(Draft("Plan"), today, "charge", ON_ROW)
    with pytest.raises(InputError, match="has closed or removed what this one needs: a charge"):
        with_clicks(tolled, today, "close", ON_ROW)


def test_a_draft_comes_back_from_its_file(build, tmp_path):
    today = solve(build(grid()))
    draft = with_clicks(Draft("Plan"), today, "close", ON_ROW)
    (tmp_path / "plan.json").write_text(file_text(draft), "utf-8")
    read = read_draft(tmp_path / "plan.json")
    read = drafted(read, scenario_of(read), today.solved, str, Progress(None))
    assert (read.name, read.listed, read.fingerprint) == ("Plan", draft.listed, draft.fingerprint)


def test_only_new_changes_are_solved_and_a_new_name_is_taken(build, monkeypatch):
    today = solve(build(grid())).solved
    solved_names = []
    solve_one = study.outcome_of

    def counting(today, applied, name, *others):
        solved_names.append(name)
        return solve_one(today, applied, name, *others)

    monkeypatch.setattr(study, "outcome_of", counting)

    def as_draft(scenario, key):
        return Draft(scenario.name, {"changes": [{"key": key}]}), lambda _: scenario

    slow = Scenario(name="Slow").set_speed("Row 200", 10)
    kept = {}
    compare_drafts(today, [as_draft(slow, "a")], kept, Progress(None))
    renamed = Scenario(name="=Calm", changes=slow.changes)
    unfit = Scenario(name="Elsewhere").close("No Such Street")
    closed = Scenario(name="Closed").close("Row 430")
    drafts = [as_draft(renamed, "a"), as_draft(unfit, "b"), as_draft(closed, "c")]
    compared = compare_drafts(today, drafts, kept, Progress(None))
    (_, first), _ = compared.solved
    (left_out,) = map(str, compared.left_out)
    assert left_out.startswith("The scenario “Elsewhere” is left out.")
    assert "No Such Street" in left_out
    assert solved_names == ["Slow", "Closed"]
    assert str(first.sentence).startswith("“=Calm” (10 km/h on")

    text = spreadsheet_text([(first.name, score_of(first, "a", "run", str), "Old.")])
    cells = dict(zip(*(line.split("\t") for line in text.splitlines())))
    assert (cells["Scenario"], cells["Verdict"], cells["Warnings"]) == ("'=Calm", "costs", "Old.")
    hours = float(cells["Change in vehicle-hours (veh·h)"])
    assert hours == pytest.approx(first.summary["hours_change"], abs=0.005)


DRAFT = Draft(
    "Plan",
    {"changes": [{"kind": "close"}]},
    (Listed("closing", "", False, Sketch(((1.0, 2.0),), (((1.0, 2.0), (3.0, 4.0)),))),),
    id="one",
)
SCORE = Score("print", "run", "closing", "costs", "+1", {"hours_change": 1.0}, "It costs.", ("Hm",))
BOOK = Workbook((DRAFT,), "one", {"one": SCORE})
ODD_VALUES = [None, True, 2, 10**400, float("nan"), "", "ab", [], [[]], [1], {}, {"a": 1}]


def test_a_later_version_is_refused():
    with pytest.raises(InputError, match="later release"):
        Workbook.from_json(BOOK.to_json().replace('"version": 1', '"version": 2'))


@settings(fuzz, max_examples=150)
@given(
    st.lists(st.integers(0, 20), min_size=7, max_size=7),
    st.integers(0, 7),
    st.sampled_from(ODD_VALUES),
)
def test_a_damaged_workbook_is_refused_or_usable(steps, depth, value):
    content = parent = [json.loads(BOOK.to_json())]
    key = 0
    for step in steps[:depth]:
        child = parent[key]
        if child and isinstance(child, (dict, list)):
            keys = list(child) if isinstance(child, dict) else range(len(child))
            parent, key = child, keys[step % len(keys)]
    parent[key] = value
    try:
        book = Workbook.from_json(json.dumps(content[0]))
    except InputError:
        return
    for draft in book.drafts:
        assert len(draft.fingerprint) == 64
        assert not (draft.listed and draft.without(0).listed)
