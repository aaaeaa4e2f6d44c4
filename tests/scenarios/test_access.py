"""Access only, modal filters, and changes in one direction of travel, by hand."""

import pytest
from plans import box, degrees, ids_by_place, log, street
from pytest import approx  # noqa: PT013

from mcm import Demand, InputError, Model, Network, Scenario, studies
from mcm.declarations.settings import AREA
from mcm.files.place_tables import read_places
from mcm.network.anchors import OneDirection
from mcm.network.choosing import choose_roads
from mcm.scenarios.access import AccessOnly, ModalFilter
from mcm.scenarios.capacity_changes import ExtraCapacity, NewCapacity
from mcm.scenarios.road_changes import Closure, NewDirection, NewSpeed

W, A, B, E = (0, 0), (200, 0), (400, 0), (600, 0)
HOME = (200, -100)
MODELS = pytest.mark.parametrize("model", ["paper", "turns"])
EASTBOUND = OneDirection("Rat Run", "east")


def estate(**tags):
    """From W to E it is 60 s through the estate, and 100 s round it."""
    return [
        street(W, A, B, E, name="Rat Run", **tags),
        street((-100, 0), W),
        street(E, (700, 0)),
        street(W, (0, 200), (600, 200), E, name="Ring"),
        street(A, HOME, name="Close"),
        street(B, (400, -100), name="Close"),
    ]


@pytest.fixture
def solve(build):
    def solve(streets, trips, model):
        network = build(streets)
        jid = ids_by_place(network)
        origins, destinations = ([jid[place] for place in end] for end in zip(*trips))
        demand = Demand.table(origins, destinations, list(trips.values()))
        return Model(network, demand=demand, junction_model=model).solve()

    return solve


def compare(today, *changes):
    return studies.compare(today, Scenario(changes=changes), recheck=False)


def extra_seconds(found):
    return found.summary["running_change"] * 3600


@MODELS
def test_access_only_sends_through_traffic_round_and_lets_residents_in(solve, model):
    trips = {(W, E): 100, (W, HOME): 10, (HOME, E): 10}
    found = compare(solve(estate(), trips, model), AccessOnly("Rat Run"))
    assert extra_seconds(found) == approx(100 * 40, rel=1e-3)
    assert found.summary["stranded_trips"] == 0
    tagged = solve(estate(access="destination"), trips, model)
    assert found.summary["hours_after"] == approx(tagged.solved.hours)
    assert "changes nothing" in log(compare(tagged, AccessOnly("Rat Run")))


def test_local_search_refuses_access_only():
    today = Model(Network.from_links("ABC", "BCA", [9] * 3), routing="local").solve(stuck=5)
    with pytest.raises(InputError, match="does not heed"):
        compare(today, AccessOnly(("A", "B")))


@pytest.mark.parametrize("margin", [-10, 0, 10])
def test_a_polygon_chooses_its_streets_but_not_its_boundary_roads(build, file, margin):
    network = build(estate())
    area = read_places(
        file("area", [box(-margin, -150, 600 + margin, 200 + margin)]), AREA.geometry
    )
    chosen = choose_roads(network, area, [])
    assert sorted(network.links.name[chosen.links]) == ["Close"] * 4 + ["Rat Run"] * 6
    saved = AccessOnly(area).anchored(network)
    assert list(choose_roads(network, saved.roads, []).links) == list(chosen.links)


@MODELS
def test_a_filter_on_a_road_leaves_both_sides_within_reach(solve, model):
    today = solve(estate(), {(W, E): 100, (W, A): 10, (B, A): 1}, model)
    found = compare(today, ModalFilter(degrees((300, 4))))
    assert extra_seconds(found) == approx(100 * 40 + (140 - 20), rel=1e-3)
    assert "a modal filter on Rat Run" in log(found)
    assert "cuts off" not in log(found)


@MODELS
def test_a_filter_makes_a_one_way_dead_end_two_way(solve, model):
    today = solve(estate(oneway="yes"), {(HOME, E): 10, (W, B): 10}, model)
    found = compare(today, ModalFilter(degrees((300, 0))))
    assert found.summary["stranded_trips"] == 0
    assert extra_seconds(found) == approx(10 * (130 - 50) + 10 * (120 - 40), rel=1e-3)
    assert "2 one-way links, which become two-way: Rat Run" in log(found)


@MODELS
def test_a_filter_names_the_junctions_that_it_cuts_off(solve, model):
    today = solve(estate(), {(W, E): 100, (W, HOME): 10}, model)
    found = compare(today, ModalFilter(degrees((200, -50))))
    assert found.summary["stranded_trips"] == approx(10)
    jid = ids_by_place(today.network)[HOME]
    assert f"cuts off 1 junction, one way or both: Close {jid}" in log(found)


def test_a_filter_at_a_junction_needs_turns_and_lets_trips_end_there(solve):
    trips = {(W, E): 100, (W, B): 10, (E, B): 10}
    at_b = ModalFilter(degrees(B))
    found = compare(solve(estate(), trips, "turns"), at_b)
    assert extra_seconds(found) == approx(100 * 40, rel=1e-3)
    assert found.summary["stranded_trips"] == 0
    today = solve(estate(), trips, "paper")
    with pytest.raises(InputError, match="cannot feel a filter"):
        compare(today, at_b)
    with pytest.raises(InputError, match="m from any open road"):
        compare(today, ModalFilter(degrees((300, 100))))


def test_closing_and_slowing_one_direction_leave_the_other(solve):
    today = solve(estate(), {(W, E): 100, (E, W): 10}, "paper")
    closed = compare(today, Closure(EASTBOUND))
    assert extra_seconds(closed) == approx(100 * 40, rel=1e-3)
    assert "closing 3 links of Rat Run (eastbound)" in log(closed)
    assert extra_seconds(compare(today, NewSpeed(EASTBOUND, 27))) == approx(100 * 20, rel=1e-3)
    westbound = OneDirection("Rat Run", "west")
    assert extra_seconds(compare(today, NewDirection(westbound, "backward"))) == approx(400, 1e-3)
    assert extra_seconds(compare(today, Closure(EASTBOUND), NewDirection("Rat Run", "both"))) == 0
    for travel, message in ("north", "lie across"), ("up", "not known"):
        with pytest.raises(InputError, match=message):
            compare(today, Closure(OneDirection("Rat Run", travel)))


@MODELS
def test_a_capacity_in_one_direction_is_where_its_traffic_arrives(solve, model):
    against = {(E, W): 400} if model == "turns" else {}
    streets = [street(W, E, name="Rat Run"), *estate()[1:4]]
    today = solve(streets, {(W, E): 400, **against}, model)
    # The closure renumbers the links.
    ring = Closure(OneDirection("Ring", "east"))
    changes = compare(today, NewCapacity(250, roads=EASTBOUND), ring).tables["hotspots"]
    assert list(changes["jid"]) == [ids_by_place(today.network)[E]]
    assert changes["dq_after"] == approx([150])


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        (NewSpeed, ("Ring", 0)),
        (NewDirection, ("Ring", "unchanged")),
        (NewCapacity, (None,)),
        (ExtraCapacity, ("much", "A")),
        (ModalFilter, ((1, 2, 3),)),
    ],
)
def test_bad_values_are_refused_at_once(kind, values):
    with pytest.raises(InputError):
        kind(*values)
