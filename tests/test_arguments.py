"""Whatever a program gives to a public function, it gets a clear error or the natural answer."""

import inspect
import json
import math
from types import SimpleNamespace

import networkx
import numpy as np
import pytest
from plans import box, grid, point, save

from mcm import (
    Demand,
    InputError,
    Model,
    Network,
    Scenario,
    Settings,
    read_capacities,
    read_roads,
    studies,
)
from mcm.declarations.options import Number
from mcm.run.settings import ALL_SETTINGS

HUGE = 10**400
ODD_VALUES = [
    *(None, "", [], (), {}),
    *("x", "a\0", b"x", object(), 1j, -1),
    *(HUGE, -HUGE, 1e308, 5e-324, math.nan, math.inf),
    *([None], [[1]], [[1], [1, 2]], [HUGE], [1e308, 1e308], (math.nan, 0), (HUGE, 1), (1, 2, 3)),
    *(np.array([]), np.array([1.0, 2.0])),
]
# Each function, and those of its arguments that a good call has.
CALLS = [
    (read_roads, "source"),
    (read_capacities, "source network"),
    (Network.from_links, "tails heads times"),
    (Network.from_networkx, "graph weight"),
    (Demand.uniform, ""),
    (Demand.streets, ""),
    (Demand.places, "origins destinations"),
    (Demand.zones, "zones table"),
    (Demand.fitted, "path"),
    (Demand.weighted, ""),
    (Demand.table, "origins destinations trips"),
    (Demand.uniform().with_through_traffic, "percent"),
    (Model, "network"),
    (Model(Network.from_links("AB", "BA", [60, 60])).solve, ""),
    (Model(Network.from_links("AB", "BA", [60, 60])).solve().to_networkx, ""),
    (Scenario, ""),
    (Scenario().close, "roads"),
    (Scenario().set_speed, "roads kmh"),
    (Scenario().set_direction, "roads direction"),
    (Scenario().set_capacity, "capacity junctions"),
    (Scenario().add_capacity, "extra junctions"),
    (Scenario().add_development, "place leaving"),
    (studies.catchment, "solution"),
    (studies.compare, "solution scenario"),
    (studies.cordon, "solution outline counts"),
    (studies.fit, "solution counts"),
    (studies.periods, "solution profile"),
    (studies.simulate, "solution steps"),
    (studies.spillback, "solution"),
    (studies.sweep, "solution ceiling"),
    (studies.upgrades, "solution budget"),
    (studies.validate, "solution observed"),
]


@pytest.fixture(scope="module")
def good(tmp_path_factory):
    """A good value for each of those arguments."""
    folder = tmp_path_factory.mktemp("arguments")
    roads = save(folder / "roads.geojson", grid())
    points = save(folder / "points.geojson", [point(200, 200, capacity=300)])
    area = save(folder / "area.geojson", [box(150, 150, 500, 500)])
    delays = [point(x, y, delay=x + y) for x in (0, 200, 430) for y in (0, 200)]
    network = read_roads(roads)
    first, second = network.ids[:2]
    (folder / "day.csv").write_text("time,demand,in,out\n8,1,9,9\n")
    (folder / "trips.csv").write_text(f"origin,destination,trips\n{first},{second},5\n")
    return SimpleNamespace(
        **dict.fromkeys(("kmh", "capacity", "extra", "leaving", "percent", "steps"), 20),
        **dict.fromkeys(("ceiling", "budget"), 1),
        **dict.fromkeys(("zones", "weight")),
        **dict.fromkeys(("counts", "profile", "path"), folder / "day.csv"),
        **dict.fromkeys(("junctions", "place"), first),
        source=roads,
        observed=save(folder / "delays.geojson", delays),
        network=network,
        solution=Model(network).solve(),
        scenario=Scenario(),
        tails="AB",
        heads="BA",
        times=[60, 60],
        graph=networkx.path_graph(3),
        origins=points,
        destinations=area,
        outline=area,
        table=folder / "trips.csv",
        trips=[5],
        roads="Row 200",
        direction="forward",
        only_for={
            read_capacities: {"source": points},
            Demand.table: {"origins": [first], "destinations": [second]},
        },
    )


def use(made, good):
    """Some arguments are looked at only once there is a run."""
    if isinstance(made, Network):
        return Model(made).solve()
    if isinstance(made, Demand):
        return Model(good.network, demand=made).solve()
    if isinstance(made, Model):
        return made.solve()
    if isinstance(made, Scenario):
        return studies.compare(good.solution, made, recheck=False)
    return made


@pytest.mark.slow
@pytest.mark.parametrize(("function", "needed"), CALLS, ids=[call[0].__name__ for call in CALLS])
def test_no_argument_gives_a_raw_error(good, function, needed):
    arguments = {name: getattr(good, name) for name in needed.split()}
    arguments.update(good.only_for.get(function, {}))
    for name in inspect.signature(function).parameters:
        for value in ODD_VALUES:
            try:
                result = use(function(**{**arguments, name: value}), good)
            except InputError:
                continue
            figures = getattr(result, "summary", {}).values()
            assert all(map(math.isfinite, figures)), (name, value)


@pytest.mark.parametrize("value", [HUGE, -HUGE, math.nan, math.inf], ids=["+", "-", "nan", "inf"])
def test_every_number_has_a_range(value):
    for setting in ALL_SETTINGS:
        if isinstance(setting, Number):
            with pytest.raises(InputError, match=f"`{setting.key}` is .*, which is out of range"):
                Settings(**{setting.key: value})


def test_a_huge_number_in_a_flag_or_in_saved_settings(mcm, file):
    saved = {"format": "congestion hotspots settings", "version": 1, "settings": {"trips": HUGE}}
    for flags in (["--trips", HUGE], ["--settings", file("saved.json", json.dumps(saved))]):
        output = mcm("hotspots", file("roads", grid()), "-o", "out.csv", *flags, status=2)
        assert "--trips is inf, which is out of range" in output.err


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: Scenario().set_capacity(None, junctions="A"), "`new_capacity` is None"),
        (lambda: Scenario().set_direction("High Street", None), "`new_direction` is None"),
        (lambda: Settings(period=5e-324), "too close to 0"),
        (lambda: studies.sweep(Settings()), "`solution` is of the type Settings"),
        (lambda: Network.from_links(["A", math.nan], "BA", [1, 1]), "is None or NaN"),
    ],
)
def test_the_error_names_the_cause(call, said):
    with pytest.raises(InputError, match=said):
        call()


@pytest.fixture
def queue_at_0():
    road = Network.from_links([0], [1], [60])
    return Model(road, demand=Demand.table([0], [1], [1500]), capacity=[900, 9000]).solve()


def test_with_empty_costs_each_site_costs_1(queue_at_0):
    summary = studies.upgrades(queue_at_0, add=300, costs={}).summary
    assert (summary["spent"], summary["saved_hours"]) == pytest.approx((1, 150))


@pytest.mark.parametrize("locked", [0, np.array([0, 1])])
def test_the_junction_0_can_be_locked(queue_at_0, locked):
    assert studies.upgrades(queue_at_0, locked=locked).summary["chosen_count"] == 0


def test_capacity_cannot_be_added_nowhere(queue_at_0):
    with pytest.raises(InputError, match="No junction is chosen"):
        studies.compare(queue_at_0, Scenario().add_capacity(300, junctions=[]))
