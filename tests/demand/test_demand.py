"""Demand from layers and tables, against the oracle and by hand."""

import json

import numpy as np
import pyogrio
import pytest
from oracle import Oracle, decay_factors, weighted_trips
from plans import box, grid, links_of, log, ones_at, ones_where, plan_of, point, street

from mcm import Demand, InputError, Model, Network, Settings, read_roads, studies

WEST, EAST = box(-150, -50, 300, 800, zone="W"), box(300, -50, 800, 800, zone="E")


@pytest.fixture
def city(build):
    return build(grid())


def check(network, demand, trips, /, **level):
    solution = Model(network, demand=demand, capacity=400).solve(**level)
    if level:
        trips = trips * solution.summary["trips"] / trips.sum()
    inflow, flow = Oracle(len(trips), plan_of(network)[1], trips).solve(np.full(len(trips), 400))
    assert solution.summary["hotspot_count"]
    assert solution.junctions["inflow"] == pytest.approx(inflow, abs=1e-4)
    assert solution.links["flow"] == pytest.approx(flow, abs=1e-4)
    assert solution.summary["trips"] == pytest.approx(trips.sum())
    return solution


@pytest.mark.parametrize("minutes", [None, 1])
def test_polygons_and_points(city, file, minutes):
    homes = file(
        "homes", [box(-150, -50, 300, 800, People=6000), box(650, 150, 690, 190, People=900)]
    )
    jobs = file(
        "jobs", [point(440, 440, jobs="3"), point(690, 10, jobs="1"), point(420, 420, jobs="2")]
    )
    fields = {"origin_field": "people", "destination_field": "jobs"}
    demand = Demand.places(homes, jobs, **fields, trip_rate=0.2, decay=minutes)
    generation = 100 * ones_where(city, lambda x, y: x < 300) + 180 * ones_at(city, (700, 200))
    # The south-east corner is only a bend, so its jobs go to the junction north of it.
    attraction = 5 * ones_at(city, (430, 430)) + ones_at(city, (700, 200))
    factors = decay_factors(len(generation), plan_of(city)[1], 1000 * minutes) if minutes else 1
    check(city, demand, weighted_trips(generation, attraction, factors))


def test_weights_with_no_rate_only_give_the_pattern(city, file):
    homes = file("homes", [point(0, 0, people=1e6)])
    solution = Model(city, demand=Demand.places(homes, origin_field="people")).solve()
    assert solution.summary["stuck"] == pytest.approx(10)
    assert "trips from “people” of “homes” to all junctions (at an assumed" in log(solution)


def test_local_streets(build):
    network = build([*grid(), street((0, 0), (0, -500), highway="primary")])
    places, length = plan_of(network)[0], np.zeros(len(network.ids))
    for tail, _, data in network.to_networkx().edges(data=True):
        if data["name"]:  # Only the local streets have one.
            length[list(network.ids).index(tail)] += data["length_m"]
    assert length[places[0, -500]] == 0
    check(network, Demand.streets(), weighted_trips(length, length), trips=2000)


def test_a_lonely_origin_keeps_its_trips_under_a_short_decay(build):
    network = build([*grid(), street((0, 0), (0, -9000))])
    solution = Model(network, demand=Demand.uniform(decay=0.1)).solve(trips=1900)
    assert solution.junctions["generated"] == pytest.approx(100)


TABLES = {
    "long.csv": "origin,destination,trips\nW,E,900\nE,W,300\nw,w,660\n",
    "typed.txt": "Morning\n\nFrom;To;Flow\nW;E;400,0\nW;E;500\nE;W;300\nW;W;660\nE;E;\n",
    "commas.csv": "zone;W;E\nW;660,0;900,0\nE;300,0;0,0\n",
    "square.csv": ",W,E\nW,660,900\nE,300,\n",
    "totals.csv": "Trips\nfrom/to\tE\tW\tTotal\nW\t900\t660\t1560\nE\t0\t300\t300\nTotal\t900\n",
}


def zone_trips(city):
    west, east = ones_where(city, lambda x, y: x < 300), ones_where(city, lambda x, y: x > 300)
    trips = np.outer(west, east) * 900 / 72 + np.outer(east, west) * 300 / 72
    return trips + (np.outer(west, west) - np.diag(west)) * 660 / (12 * 11)


@pytest.mark.parametrize("name", TABLES)
def test_zones_are_spread_over_their_junctions(city, file, name):
    check(
        city, Demand.zones(file("zones", [WEST, EAST]), file(name, TABLES[name])), zone_trips(city)
    )


def test_points_of_zones_take_the_junctions_nearest_to_them(city, file):
    zones = file("zones", [point(100, 350, code="W"), point(530, 350, code="E")])
    check(city, Demand.zones(zones, file("t.csv", TABLES["long.csv"])), zone_trips(city))


@pytest.mark.parametrize("suffix", ["xlsx", "ods", "gpkg"])
@pytest.mark.parametrize("square", [False, True])
def test_spreadsheets_and_layers_are_tables_too(city, file, tmp_path, suffix, square):
    pairs = {"origin": ["W", "E", "W"], "destination": ["E", "W", "W"], "trips": [900, 300, 660]}
    matrix = {"zone": ["W", "E"], "W": [660, 300], "E": [900, 0]}
    columns = matrix if square else pairs
    data = [np.array(x, dtype=object if isinstance(x[0], str) else float) for x in columns.values()]
    path = tmp_path / f"trips.{suffix}"
    pyogrio.raw.write(str(path), None, data, list(columns), driver=suffix.upper())
    check(city, Demand.zones(file("zones", [WEST, EAST]), path), zone_trips(city))


def test_trips_that_cannot_be_placed_are_counted(city, file):
    far, tiny = box(9000, 0, 9100, 100, zone="far"), box(190, 190, 210, 210, zone="tiny")
    table = file("t.csv", "origin,destination,trips\nW,E,90\nW,mars,7\nfar,E,5\ntiny,tiny,3\n")
    solution = Model(city, demand=Demand.zones(file("z", [WEST, EAST, far, tiny]), table)).solve()
    assert solution.summary["trips"] == pytest.approx(90)
    assert solution.summary["unplaced_trips"] == 15
    assert "Warning: Left out 7 trips an hour of zones that are not on the map: mars." in log(
        solution
    )
    assert "5 trips an hour of zones that have no junction within 1,000 m" in log(solution)


def test_tiny_polygons_are_not_taken_for_centroids(city, file):
    zones = file("z", [box(190, 190, 210, 210, zone="W"), box(420, 420, 440, 440, zone="E")])
    solution = Model(city, demand=Demand.zones(zones, file("t.csv", "o,d,trips\nW,E,9"))).solve()
    assert solution.junctions["generated"] == pytest.approx(9 * ones_at(city, (200, 200)))
    assert "connectors" not in log(solution)


def test_zones_that_differ_in_letter_case_are_kept_apart(city, file):
    zones = file("z", [box(190, 190, 210, 210, code="a"), box(420, 420, 440, 440, code="A")])
    solution = Model(city, demand=Demand.zones(zones, file("t.csv", "o,d,trips\na,A,9"))).solve()
    assert solution.junctions["generated"] == pytest.approx(9 * ones_at(city, (200, 200)))
    assert "differ only in letter case, and were kept apart: A, a" in log(solution)


def test_centroids_are_neither_passed_through_nor_reported(file):
    fast = {"maxspeed": "120", "name": ""}
    connectors = [street((0, 200), (100, 320), **fast), street((100, 320), (200, 430), **fast)]
    roads = file("roads", [*grid(), *connectors, street((700, 430), (800, 500), **fast)])
    zones = file(
        "zones", [point(100, 320, zone=1), point(800, 500, zone=2), point(-100, 200, zone=3)]
    )
    demand = Demand.zones(zones, file("t.csv", "origin,destination,trips\n3,2,100\n1,3,5000\n"))
    network = read_roads(roads, centroids=zones)
    solution = Model(network, demand=demand, capacity=900).solve()
    assert len(solution.junctions["jid"]) == len(network.ids) - 3
    flows = dict(zip(links_of(network)[0], solution.links["flow"]))
    assert flows[(0, 200), (100, 320)] == 0
    assert flows[(100, 320), (0, 200)] == pytest.approx(5000)
    spread = Model(read_roads(roads), demand=demand).solve()
    assert "If they are centroids with connectors" in log(spread)


@pytest.mark.slow
def test_lima(shared):
    folder = shared / "zones"
    settings = Settings(
        time_field="minutes", time_unit="minutes", direction_field="link_id", forward_values="*"
    )
    network = read_roads(
        folder / "lima_links.gpkg", settings=settings, centroids=folder / "lima_zones.gpkg"
    )
    demand = Demand.zones(folder / "lima_zones.gpkg", folder / "lima_trips.csv")
    summary = Model(network, demand=demand).solve().summary
    assert (summary["trips"], summary["unplaced_trips"]) == pytest.approx((29_565, 2_476))
    assert 60 * summary["running_hours"] == pytest.approx(211_784.40, abs=0.05)
    assert summary["stranded_trips"] == 0
    meta, _, _, columns = pyogrio.raw.read(folder / "lima_links.gpkg")
    links = dict(zip(meta["fields"], columns))
    passable = Network.from_links(links["from_node"], links["to_node"], 60 * links["minutes"])
    summary = Model(passable, demand=Demand.zones(None, folder / "lima_trips.csv")).solve().summary
    assert 60 * summary["running_hours"] == pytest.approx(211_121.80, abs=0.05)


def test_no_through_traffic_needs_no_gates(build):
    for network in (build(grid()), Network.from_links("AB", "BA", [60, 60])):
        plain = Model(network).solve(trips=500)
        found = Model(network, demand=Demand.uniform().with_through_traffic(0)).solve(trips=500)
        assert found.links["flow"] == pytest.approx(plain.links["flow"])


def test_through_traffic(build):
    main = {"highway": "primary", "lanes": "2"}
    ends = [
        street((0, 430), (-100, 430), (-900, 430), **main),
        street((700, 430), (1600, 430), **main),
    ]
    network = build([*grid(), *ends])
    west, east, size = (
        ones_at(network, (-900, 430)),
        ones_at(network, (1600, 430)),
        len(network.ids),
    )
    inner = weighted_trips(np.ones(size), np.ones(size)) / size
    trips = 0.7 * inner + 0.15 * (np.outer(west, east) + np.outer(east, west))
    check(network, Demand.uniform().with_through_traffic(30), trips, trips=1500)
    plain, crossed = (
        Model(network, demand=x).solve() for x in (None, Demand.uniform().with_through_traffic(30))
    )
    gained = crossed.junctions["capacity"] - plain.junctions["capacity"]
    assert gained == pytest.approx(2 * 1500 * (west + east))
    with pytest.raises(InputError, match="no two gates"):
        Model(build(grid()), demand=Demand.uniform().with_through_traffic(30))


@pytest.mark.parametrize(
    ("features", "message"),
    [
        ([point(0, 0, n=5), point(9, 9, n=-2)], "Feature 1 of “homes” has “-2” for n"),
        ([point(0, 0, n="many")], "has “many” for n"),
        ([point(0, 0, n=0)], "no number above 0"),
        ([point(0, 0, other=1)], "has no field “n”"),
        ([point(50_000, 0, n=1)], "the nearest is 49.2 km away"),
        ([street((0, 0), (9, 9), n=1)], "0 layers of points or polygons"),
    ],
)
def test_bad_weights(city, file, features, message):
    with pytest.raises(InputError, match=message):
        Model(city, demand=Demand.places(file("homes", features), origin_field="n"))


def test_missing_and_far_weights_are_reported(city, file):
    homes = file("homes", [point(0, 0, n=30), point(9, 9, n=None), point(5000, 0, n=10)])
    solution = Model(city, demand=Demand.places(homes, origin_field="n", trip_rate=2)).solve()
    assert (solution.summary["trips"], solution.summary["unplaced_trips"]) == pytest.approx(
        (60, 20)
    )
    assert "Warning: Left out 1 feature of “homes” with no “n”: 1." in log(solution)
    assert "with 25.0% of its weight (10), for having no junction within 1,000 m: 2." in log(
        solution
    )


def test_a_layer_in_another_crs(city, file):
    homes = file("homes", [])
    spot = {**point(0, 0), "geometry": {"type": "Point", "coordinates": [430, 433]}}
    crs = {"type": "name", "properties": {"name": "EPSG:3857"}}
    homes.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": [spot]}))
    solution = Model(city, demand=Demand.places(homes, trip_rate=7)).solve()
    assert solution.junctions["generated"] == pytest.approx(7 * ones_at(city, (430, 430)))
    assert "“homes” is in another CRS, and was reprojected" in log(solution)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("origin,destination,trips\nW,E,-1\n", "Row 2 of t.csv has “-1” for trips"),
        ("origin,destination,trips\nW,Y,1\n", "There are no trips.*\n.*not on the map: y"),
        ("origin,destination,trips\nX,Y,1\n", "None of the zones of t.csv"),
        ("a,b,c\nX,Y,1\n", "no two of its columns hold the ids of zones"),
        (",W,E\nW,1,2\nW,3,4\n", "An earlier row is about the same"),
    ],
)
def test_bad_trip_tables(city, file, text, message):
    with pytest.raises(InputError, match=message):
        Model(city, demand=Demand.zones(file("zones", [WEST, EAST]), file("t.csv", text))).solve()


def test_the_simulator_confirms_a_decay(city):
    solution = Model(city, demand=Demand.uniform(decay=0.5)).solve(stuck=20)
    found = studies.simulate(solution, steps=4000).summary
    assert found["stuck"] == pytest.approx(20, abs=3 * found["stuck_ci"])


def test_the_flags(mcm, file):
    roads, zones = file("roads", grid()), file("zones", [WEST, EAST])
    table, points = file("t.csv", TABLES["square.csv"]), file("measured", [point(200, 200, n=11)])
    flags = ["--zones", zones, "--trip-table", table, "--capacity-points", points]
    flags += ["--capacity-field", "n", "--capacity", 5000, "--routing", "reroute", "--runs", 2]
    output = mcm("hotspots", roads, "-o", "out.gpkg", "--json", *flags)
    assert json.loads(output.out)["trips"] == pytest.approx(1860)
    assert "5,000 veh/h everywhere (1 measured instead)" in output.err
    assert "fixed_hotspots" in pyogrio.list_layers("out.gpkg")
    refused = mcm("hotspots", roads, "-o", "out.gpkg", *flags, "--decay", 3, status=2)
    assert "cannot be used together: --decay, --trip-table" in refused.err
    assert "--trip-table is not" in mcm("hotspots", roads, "-o", "o.gpkg", *flags[:2], status=2).err
    void = mcm("hotspots", roads, "-o", "o.gpkg", *flags, "--class-capacity", "trunk=9", status=2)
    assert "--class-capacity has no effect beside --capacity" in void.err
    assert "is an input" in mcm("solve", roads, "-o", table, *flags, status=2).err
