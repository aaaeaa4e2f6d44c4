"""A charge and a development, by hand."""

import pytest
from plans import block, degrees, grid, ids_by_place, log, ones_at, street

from mcm import Demand, InputError, Model, Network, Scenario
from mcm.base.progress import Progress
from mcm.jobs.compare.runs import solve_scenario
from mcm.jobs.compare.study import compare
from mcm.model.solution import solved_of
from mcm.scenarios.applying import apply_scenario
from mcm.scenarios.charge import Charge
from mcm.scenarios.development import Development, trips_of
from mcm.scenarios.new_road import NewRoad

MAIN_ROAD = [("A", "M"), ("M", "B")]


def area(west, south, east, north):
    return [[degrees(at) for at in ((west, south), (east, south), (east, north), (west, north))]]


def figures(today, *changes):
    today = solved_of(today)
    changed = apply_scenario(Scenario(changes=changes), today, Progress(None)).case
    runs = solve_scenario(today, changed, Progress(None))
    stranded = runs.stranded_trips + runs.after.summary["stranded_trips"]
    return {**runs.figures(), **changes[0].figures(runs.after), "stranded": stranded}


def two_routes(routing="fastest", capacity=1e5):
    """600 trips an hour take 120 s through M, or 300 s directly."""
    roads = Network.from_links("AMA", "MBB", [60, 60, 300], ids="AMB")
    demand = Demand.table("A", "B", [600])
    return Model(roads, demand=demand, capacity=[1e5, capacity, 1e5], routing=routing)


@pytest.mark.parametrize(("amount", "hours", "revenue"), [(1.7, 0, 1020), (1.9, 30, 0)])
def test_drivers_pay_once_if_that_beats_the_detour(amount, hours, revenue):
    found = figures(two_routes().solve(period=60), Charge(amount, 36, MAIN_ROAD))
    assert (found["hours_change"], found["revenue"]) == pytest.approx((hours, revenue))


def test_with_rerouting_a_charge_takes_the_place_of_a_queue():
    today = two_routes("reroute", capacity=300).solve(period=60)
    # The wait at M is 1800 s × (inflow ÷ 300 − 1). It falls from 180 s to 60 s: 330 trips to 310.
    found = figures(today, Charge(1.2, 36, MAIN_ROAD))
    assert found["running_change"] == pytest.approx(20 * 180 / 3600, rel=1e-2)
    assert found["queued_change"] == pytest.approx(-20 / 2, rel=1e-2)


def test_an_elasticity_prices_trips_off():
    today = two_routes().solve(period=30)
    charge = Charge(1.2, 36, MAIN_ROAD, elasticity=-1)  # It doubles the cost.
    found = figures(today, charge)
    assert found["priced_off_trips"] == pytest.approx(300)
    assert found["revenue"] == pytest.approx(300 * 1.2 / 2)
    assert found["hours_change"] == pytest.approx(-300 * 120 / 3600 / 2)
    assert found["stranded"] == 0
    assert "priced off" in log(compare(today, Scenario(changes=(charge,))))


@pytest.mark.parametrize("routing", ["fastest", "reroute"])
@pytest.mark.parametrize("junction_model", ["paper", "turns"])
def test_an_area_is_paid_for_or_driven_around(build, junction_model, routing):
    roads = build(block())
    demand = Demand.weighted(ones_at(roads, (0, 0)), ones_at(roads, (300, 0)))
    model = Model(roads, demand=demand, junction_model=junction_model, routing=routing)
    today = model.solve(trips=90, period=60)
    middle = area(100, -50, 200, 50)  # No vertex lies inside. The way round is 40 s longer.
    assert figures(today, Charge(0.1, 36, area=middle))["revenue"] == pytest.approx(9)
    dear = figures(today, Charge(2, 36, area=middle))
    assert (dear["running_change"], dear["revenue"]) == pytest.approx((1, 0), abs=1e-3)

    later_road = NewRoad([[degrees(at) for at in ((0, 0), (150, 20), (300, 0))]], kmh=90)
    found = figures(today, Charge(0.1, 36, area=middle), later_road)
    assert found["revenue"] == pytest.approx(9)


@pytest.mark.parametrize("west_end", [(0, 0), (0, 30)])
def test_each_carriageway_is_one_passage(build, west_end):
    east = street((0, 0), (100, -10), (250, -10), (400, 0), oneway="yes", name="Bridge")
    west = street((400, 0), (200, 30), west_end, oneway="yes", name="Bridge")
    stubs = [street((x, y), (x, -200)) for x, y in ((0, 0), (100, -10), (250, -10), (400, 0))]
    roads = build([east, west, street((0, 0), (0, 30), (0, 200)), *stubs])
    ends = ones_at(roads, (0, 0), (400, 0))
    today = Model(roads, demand=Demand.weighted(ends, ends)).solve(trips=100, period=60)
    assert figures(today, Charge(2, 10, "Bridge"))["revenue"] == pytest.approx(200)


def test_a_charge_leaves_decaying_trips_where_they_go(build):
    today = Model(build(grid(3)), demand=Demand.uniform(decay=1)).solve(trips=100)
    found = figures(today, Charge(5, 10, area=area(-150, -50, -50, 50)))  # Around a dead end.
    assert found["revenue"] > 0
    assert found["hours_change"] == 0


def test_a_charge_that_nobody_can_feel_is_refused(build):
    with pytest.raises(InputError, match="cannot feel a charge"):
        figures(Model(build(block()), routing="local").solve(trips=9), Charge(1, 9, 0))
    with pytest.raises(InputError, match="No road enters"):
        figures(Model(build(block())).solve(trips=9), Charge(1, 9, area=area(50, 50, 90, 90)))


@pytest.mark.parametrize(
    "fields",
    [{"amount": 0}, {"value_of_time": "x"}, {"roads": None}, {"area": 3}, {"elasticity": 0.3}],
)
def test_bad_fields_are_refused(fields):
    with pytest.raises(InputError):
        Charge(**{"amount": 1, "value_of_time": 10, "roads": "A", **fields})


@pytest.mark.parametrize(
    ("rings", "mean_m"), [(area(250, -50, 350, 250), 400), (area(320, 150, 400, 220), 500)]
)
def test_a_development_uses_the_junctions_inside_or_the_nearest(build, rings, mean_m):
    roads = build(block())
    demand = Demand.weighted(ones_at(roads, (0, 200)), ones_at(roads, (0, 0)))
    today = Model(roads, demand=demand).solve(trips=10, period=60)
    found = figures(today, Development(None, 100, 0, rings))
    assert found["km_change"] == pytest.approx(100 * mean_m / 1000, rel=1e-4)


def test_a_development_is_anchored_at_its_junctions_place(build):
    roads = build(block())
    anchored = Development(ids_by_place(roads)[300, 200], 5, 0).anchored(roads)
    assert anchored.place == pytest.approx(degrees((300, 200)), abs=1e-7)
    assert anchored == Development(list(anchored.place), 5, 0)


def test_homes_and_jobs_give_trips():
    assert trips_of(200, 100) == pytest.approx((75 + 6, 25 + 34))
