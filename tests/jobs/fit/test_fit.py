"""Fitting the demand to traffic counts."""

import csv
import json
import math
import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import networkx
import numpy as np
import pyogrio
import pyproj
import pytest
from counting import matched
from plans import block, box, degrees, feature, grid, log, point, road, save, street
from scipy.stats import spearmanr

from mcm import Demand, InputError, Model, Network, read_roads
from mcm.jobs.fit.job import FIT_FIGURES, FIT_LAYERS
from mcm.jobs.fit.scores import geh, score
from mcm.jobs.fit.street_names import agree, site_words, street_words
from mcm.jobs.fit.streets import Streets
from mcm.jobs.fit.study import fit
from mcm.jobs.sweep.study import sweep

ROOMY = 1e9  # A capacity with which nothing queues.


def write(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        table = csv.DictWriter(file, list(rows[0]))
        table.writeheader()
        table.writerows(rows)
    return path


def free_flow(network, demand):
    return Model(network, demand=demand, capacity=ROOMY).solve().links["flow"]


def counted(network, flows, *, every=3, both=True):
    """Count on some links' first straight piece, off centre so that no two share a site."""
    shapes = network.shapes
    rows = []
    ends = list(zip(network.tails.tolist(), network.heads.tolist()))
    for link, (tail, head) in list(enumerate(ends))[::every]:
        if ends.count((tail, head)) == 1 and ends.count((head, tail)) <= 1:
            start, end = shapes.vertex_degrees[shapes.vertex_start[link] :][:2]
            back = flows[ends.index((head, tail))] if both and (head, tail) in ends else 0
            way = "both" if both else math.degrees(math.atan2(*(end - start))) % 360
            lon, lat = 0.55 * start + 0.45 * end
            row = {"lon": lon, "lat": lat, "name": network.links.name[link], "direction": way}
            rows.append({**row, "vph": flows[link] + back})
    return rows


@pytest.fixture(scope="module")
def network(town):
    return read_roads(town)


@pytest.fixture(scope="module")
def known(network):
    """Busier to the east, with a decay of 4 minutes, loaded path by path."""
    graph = network.to_networkx()
    weight = {node: math.exp(40 * (x + 20)) for node, x in graph.nodes(data="x")}
    flows, total = dict.fromkeys(graph.edges(), 0.0), 0.0
    for origin, (times, paths) in networkx.all_pairs_dijkstra(graph, weight="seconds"):
        for goal, path in paths.items():
            trips = 0.2 * weight[origin] * weight[goal] * math.exp(-times[goal] / 240)
            if goal != origin:
                total += trips
            for link in zip(path, path[1:]):
                flows[link] += trips
    links = zip(network.ids[network.tails], network.ids[network.heads])
    return np.array([flows[link] for link in links]), total


@pytest.fixture(scope="module")
def noisy(network, tmp_path_factory):
    """Counts that follow the class of road, with noise, and one far away."""
    usual = np.where(network.seconds * 10 < network.links.length_m, 400, 60)
    rows = counted(network, usual * np.random.default_rng(1).lognormal(0, 0.3, len(usual)))
    rows.append({**rows[0], "lon": 100.0, "lat": 50.0, "name": "<b>Far</b> Road"})
    return rows, fit(network, write(tmp_path_factory.mktemp("counts") / "c.csv", rows))


@pytest.mark.slow
def test_a_known_demand_is_recovered(network, known, tmp_path):
    flows, trips = known
    found = fit(network, write(tmp_path / "c.csv", counted(network, flows)))
    assert found.summary["driver_kinds"] == 1
    assert found.summary["holdout_r2"] > 0.98 > 0.7 > found.summary["class_r2"]
    assert found.summary["holdout_main_rank"] > 0.9
    assert np.abs(found.tables["links"]["flow"] - flows).sum() < 0.03 * flows.sum()
    assert found.summary["trips"] == pytest.approx(trips, rel=0.1)


@pytest.mark.slow
def test_counts_of_one_direction_show_a_tide(network, tmp_path):
    east = np.exp(60 * (network.shapes.degrees[:, 0] + 20))
    flows = free_flow(network, Demand.weighted(20 / east, east))
    found = fit(network, write(tmp_path / "c.csv", counted(network, flows, both=False)))
    sites = found.tables["sites"]
    assert sites["ways"].tolist() == (sites["count"] > 0).tolist()
    assert found.summary["holdout_r2"] > 0.95


@pytest.mark.slow
def test_through_traffic_is_found_at_the_gates(build, tmp_path):
    main = road((-600, 430), (-100, 430), highway="primary", name="West Road")
    other = road((1300, 700), (1900, 700), highway="primary", name="East Road")
    network = build([*grid(6), main, other])
    flows = free_flow(network, Demand.weighted(50).with_through_traffic(40))
    found = fit(network, write(tmp_path / "c.csv", counted(network, flows, every=1)))
    assert found.summary["through_pct"] > 20
    assert found.summary["fitted_r2"] > 0.9
    assert free_flow(network, found.demand) == pytest.approx(found.tables["links"]["flow"], 1e-5)


@pytest.mark.parametrize("suffix", [".json", ".gpkg"])
@pytest.mark.slow
def test_the_saved_demand_gives_the_fitted_flows(network, noisy, tmp_path, suffix):
    rows, found = noisy
    assert found.summary["driver_kinds"] > 1
    found.write(tmp_path / f"my fit{suffix}")
    demand = Demand.fitted(tmp_path / f"my fit{suffix}")
    solution = Model(network, demand=demand, capacity=ROOMY).solve()
    assert solution.links["flow"] == pytest.approx(found.tables["links"]["flow"], rel=1e-5)
    assert solution.summary["trips"] == pytest.approx(found.summary["trips"], rel=1e-5)
    again = [row["vph"] for row in counted(network, solution.links["flow"])]
    assert found.tables["sites"]["fitted"][: len(rows) - 1] == pytest.approx(again, rel=1e-5)


@pytest.mark.slow
def test_other_studies_take_the_fitted_demand(network, noisy):
    fixed = Model(network, demand=noisy[1].demand).solve(stuck=5)
    assert fixed.summary["stranded_trips"] == 0
    assert sweep(fixed, ceiling=20).tables["curve"]["stuck"][-1] > 5
    rerouted = Model(network, demand=noisy[1].demand, routing="reroute", rounds=2).solve(stuck=5)
    assert rerouted.summary["trips"] == pytest.approx(fixed.summary["trips"])


@pytest.mark.slow
def test_held_out_streets_cannot_leak(network, noisy, tmp_path):
    rows, before = noisy[0], noisy[1].tables["sites"]
    for name in set(before["street"]):
        parts = np.isin(before["street"], [name, f"Upper {name}"])
        assert len(set(before["fold"][parts & (before["ways"] > 0)])) <= 1
    hidden = before["fold"] == 2
    factors = np.where(hidden, 7, 1).tolist()
    changed = [{**row, "vph": row["vph"] * factor} for row, factor in zip(rows, factors)]
    after = fit(network, write(tmp_path / "c.csv", changed)).tables["sites"]
    for key in ("held_out", "by_class"):
        assert after[key][hidden].tolist() == before[key][hidden].tolist()
        assert (after[key] != before[key])[before["fold"] == 1].all()


@pytest.mark.slow
def test_the_summary_follows_from_the_sites(noisy):
    found = noisy[1]
    sites = {key: column[:-1] for key, column in found.tables["sites"].items()}
    counts, main = np.log1p(sites["count"]), sites["class"] != "residential"
    for prefix, key in (("holdout", "held_out"), ("class", "by_class"), ("fitted", "fitted")):
        errors = np.log1p(sites[key]) - counts
        r2 = 1 - (errors**2).mean() / counts.var()
        assert found.summary[f"{prefix}_r2"] == pytest.approx(r2)
        rank = spearmanr(sites[key][main], counts[main])[0]
        assert found.summary[f"{prefix}_main_rank"] == pytest.approx(rank)
    one = np.flatnonzero(~main)[0]
    others = ~main & (sites["fold"] != sites["fold"][one])
    assert sites["by_class"][one] == pytest.approx(np.expm1(counts[others].mean()))
    assert list(found.summary) == [field.key for field in FIT_FIGURES]
    assert "Road class alone scores R²" in str(found.notes[-1])


def test_the_scores_by_hand():
    assert geh(np.array([150.0, 0, 0]), np.array([50.0, 0, 8])).tolist() == pytest.approx(
        [10, 0, 4]
    )
    counts, flows = np.expm1([1.0, 2, 3, 6]), np.expm1([2.0, 1, 3, 5])
    scores = score(flows, counts, np.array([True, True, True, False]))
    assert scores["r2"] == pytest.approx(1 - 3 / 14)
    assert (scores["rank"], scores["main_rank"]) == pytest.approx((0.8, 0.5))
    assert scores["geh_under_5"] == 75
    flat = score(flows, np.ones(4), np.zeros(4, dtype=bool))
    assert flat["r2"] is flat["rank"] is flat["main_rank"] is None


@pytest.mark.slow
def test_the_layers_and_the_chart(noisy, tmp_path):
    rows, found = noisy
    assert max(len(field.key) for layer in FIT_LAYERS for field in layer.fields) <= 10
    assert "Left out 1 site with no road near: “<b>Far</b> Road”." in log(found)
    found.write(tmp_path / "fit.gpkg")
    info = pyogrio.read_info(tmp_path / "fit.gpkg", layer="sites")
    assert (info["features"], info["crs"]) == (len(rows), "EPSG:4326")
    with closing(sqlite3.connect(tmp_path / "fit.gpkg")) as database:
        styles = dict(database.execute("SELECT f_table_name, styleQML FROM layer_styles"))
    assert len(ElementTree.fromstring(styles["sites"]).findall(".//rule")) == 7
    assert len(ElementTree.fromstring(found.chart).findall(".//{*}circle")) == 2 * (len(rows) - 1)


@pytest.mark.slow
def test_the_demand_survives_an_edit(town, network, noisy, tmp_path):
    features = json.loads(town.read_text("utf-8"))["features"]
    line = features[40]["geometry"]["coordinates"]
    line.insert(1, [(a + b) / 2 for a, b in zip(*line)])
    stub = {"type": "LineString", "coordinates": [line[1], [line[1][0] + 3e-4, line[1][1] + 3e-4]]}
    edited = read_roads(
        save(tmp_path / "r.geojson", [*features, feature(stub, highway="residential")])
    )
    solution = Model(edited, demand=noisy[1].demand, capacity=ROOMY).solve()
    assert "2 new junctions have no trips" in log(solution)
    before, after = (
        dict(zip(zip(links["from_jid"], links["to_jid"]), links["flow"]))
        for links in (noisy[1].tables["links"], solution.links)
    )
    changes = [
        abs(after[link] - flow) / (flow + 1) for link, flow in before.items() if link in after
    ]
    assert np.percentile(changes, 90) < 0.02


@pytest.mark.slow
def test_a_saved_demand_is_refused_where_it_does_not_belong(noisy, build, tmp_path):
    found, path = noisy[1], tmp_path / "d.json"
    with pytest.raises(InputError, match="fitted to other roads"):
        Model(build(grid()), demand=found.demand)
    with pytest.raises(InputError, match="no geometry"):
        Model(Network.from_links("AB", "BA", [1, 1]), demand=found.demand)
    with pytest.raises(InputError, match="cannot be read"):
        Demand.fitted(path)
    saved = json.loads(found.demand_json)
    for text, words in (
        (json.dumps({**saved, "version": 3}), "version 3"),
        (json.dumps({**saved, "places": saved["places"][1:]}), "damaged"),
        (json.dumps({**saved, "junction_seconds": -1}), "damaged"),
        (json.dumps({**saved, "counted": {**saved["counted"], "links": [5]}}), "damaged"),
        (found.demand_json[:500], "damaged"),
        ("[]", "not a fitted demand"),
    ):
        path.write_text(text, "utf-8")
        with pytest.raises(InputError, match=words):
            Demand.fitted(path)
    Model(build(grid())).solve().write(tmp_path / "other.gpkg")
    with pytest.raises(InputError, match="no table “fitted_demand”"):
        Demand.fitted(tmp_path / "other.gpkg")


def test_a_last_count_named_total_is_kept_on_a_map_and_reported_in_a_table(network, file):
    points = file("c", [point(0, 0, name="Mill Lane", vph=100), point(9, 9, name="Total", vph=200)])
    assert matched(network, points)[1].vehicles.tolist() == [100, 200]
    lon, lat = network.shapes.degrees[0]
    table = f"name,lon,lat,vph\nMill Lane,{lon},{lat},100\nTotal,{lon},{lat},100\n"
    _, counts, said = matched(network, file("c.csv", table))
    assert counts.vehicles.tolist() == [100]
    assert "Left out row 3 of c.csv" in said


def site(x, y, name="", direction="", vph=100):
    return dict(zip(("lon", "lat"), degrees((x, y))), name=name, direction=direction, vph=vph)


def test_matching(build, tmp_path):
    dual = {"highway": "primary", "oneway": "yes", "name": "Grand Boulevard"}
    network = build(
        [
            street((0, 0), (300, 0), name="Mill Road West"),
            street((0, 100), (300, 100), name="Elm Street", oneway="yes"),
            road((0, 200), (300, 200), **dual),
            road((300, 235), (0, 235), **dual),
            *(
                street(*((x, y) for y in (-99, 0, 100, 200, 235, 400)), name=f"{x}")
                for x in (0, 300)
            ),
        ]
    )

    def east(y):
        return (0, y), (300, y)

    def west(y):
        return east(y)[::-1]

    cases = [
        (site(150, 9), {east(0), west(0)}),
        (site(151, 9, direction="WB"), {west(0)}),
        (site(152, 9, direction="80"), {east(0)}),
        (site(153, 9, direction="north"), "no traffic in its direction"),
        (site(150, 100), {east(100)}),
        (site(151, 100, direction="westbound"), "no traffic in its direction"),
        (site(150, 195), {east(200), west(235)}),
        (site(150, 210, direction="W"), {west(235)}),
        (site(2, 12, "Mill Rd W: Ash St - Oak St"), {east(0), west(0)}),
        (site(150, 12, "Back Lane"), "no road of its name near"),
        (site(150, 50, "Lost Street"), "no road near"),
        (site(154, 9, vph=""), "no count"),
        ({**site(150, 9), "lat": ""}, "no position"),
    ]
    found, _, notes = matched(network, write(tmp_path / "c.csv", [row for row, _ in cases]))
    assert found == [expected for _, expected in cases]
    assert "no road near: “Lost Street”" in notes
    assert "no count: “row 13”" in notes
    found, _, notes = matched(network, write(tmp_path / "c.csv", [site(150, 9, "ATC 17")]))
    assert found == [{east(0), west(0)}]
    assert "each went to the nearest road" in notes
    row = {key: x for key, x in site(150, 9, "Mill Road eastbound").items() if key != "direction"}
    assert matched(network, write(tmp_path / "c.csv", [row]))[0] == [{east(0)}]


@pytest.mark.parametrize(
    ("name", "street", "same"),
    [
        ("St Clair Ave W: A - B", "Saint Clair Avenue West", True),
        ("Lakeshore Blvd", "Lake Shore Boulevard East", True),
        ("HIGH ST north\xa0of Mill Lane", "High Street", True),
        ("Rue de l'Eglise (centre)", "Rue de l’Église", True),
        ("5 Ave", "5th Avenue", True),
        ("5 Ave", "57th Avenue", False),
        ("Via Roma", "Via Torino", False),
        ("Lane W of High St", "High Street", False),
    ],
)
def test_names(name, street, same):
    assert agree(site_words(name), street_words(street)) == same


def test_nameless_streets_are_followed_straight_on(build):
    features = grid(4)
    for line in features:
        del line["properties"]["name"]
    streets = Streets(build(features), lambda: None)
    middle = streets.start[streets.middle] - streets.junctions.min(axis=0)
    along_row = (np.abs(middle[:, 1] - 200) < 5) & (
        np.abs(streets.heading[streets.middle, 0]) > 0.9
    )
    assert along_row.sum() == 8
    assert (streets.street == streets.street[along_row][0]).tolist() == along_row.tolist()


def test_counts_in_other_forms(build, tmp_path):
    network, both = build(block()), [{((0, 0), (300, 0)), ((300, 0), (0, 0))}]
    x, y = pyproj.Transformer.from_crs(4326, 32631, always_xy=True).transform(*degrees((150, 5)))
    utm = {"type": "name", "properties": {"name": "EPSG:32631"}}
    points = [feature({"type": "Point", "coordinates": [x, y]}, Cars=2400), feature(None, Cars=1)]
    path = tmp_path / "c.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": utm, "features": points}))
    found, counts, notes = matched(network, path, daily="Cars", peak_share=8)
    assert (found, counts.vehicles[0]) == ([*both, "no position"], 192)
    assert "8% of a day's traffic" in notes
    assert "each count is taken as that of both" in notes

    path = tmp_path / "c.csv"
    path.write_text(
        "Counts\nLatitude;Longitude;AADT;vph\n0,00001;0,00135;1.200;\n0;0,0013;900;70\n"
    )
    found, counts, _ = matched(network, path)
    assert (found, counts.vehicles.tolist()) == (2 * both, [120, 70])

    to_utm = pyproj.Transformer.from_crs(4326, 32631, always_xy=True).transform
    lines = block()
    for line in lines:
        line["geometry"]["coordinates"] = [to_utm(*at) for at in line["geometry"]["coordinates"]]
    roads = tmp_path / "utm.geojson"
    roads.write_text(json.dumps({"type": "FeatureCollection", "crs": utm, "features": lines}))
    found, counts, notes = matched(read_roads(roads), write(path, [{"x": x, "y": y, "vph": 5}]))
    assert found == both
    assert counts.degrees[0] == pytest.approx(degrees((150, 5)), abs=1e-6)
    assert "in the roads' CRS" in notes


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("lon,lat,cars\n0,0,5", {}, "not clear which field"),
        ("lon,lat,cars\n0,0,5", {"daily_field": "vans"}, "no header row with the columns vans"),
        ("place,vph\nhere,5", {}, "does not say where"),
        ("lon,lat,vph\n0,0,-5", {}, "Row 2 of c.csv has “-5” for vph"),
        ("lon,lat,vph\n0,0,lots", {}, "“lots” for vph"),
        ("lon,lat,vph\n0,0,90000", {}, "No road carries so many"),
        ("x,y,vph\n500000,4000000,5", {}, "Give degrees"),
        ("lon,lat,vph,dir\n0,0,5,inbound", {}, "“inbound” for dir"),
        ("lon,lat,vph,dir\n0,0,5,1\n0,0,5,2", {}, "“1” for dir"),
        ("lon,lat,vph\n9,9,5", {}, "traffic on 0 streets.* no road near"),
        ("lon,lat,vph\n0.001,0,5", {}, "traffic on 1 street of"),
        ("lon,lat,vph\n0,0,5", {"peak_share": 0}, "out of range"),
    ],
)
def test_bad_counts(build, tmp_path, text, options, words):
    (tmp_path / "c.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        fit(build(grid()), tmp_path / "c.csv", **options)


def test_polygons_are_not_counts(build, tmp_path):
    with pytest.raises(InputError, match="holds no points"):
        fit(build(grid()), save(tmp_path / "c.geojson", [box(0, 0, 99, 99, vph=5)]))


def test_three_counts_are_enough_but_come_with_a_warning(build, tmp_path):
    points = [point(100, y, vph=count) for y, count in ((0, 50), (200, 300), (430, 200))]
    points.append(feature(None, vph=9))
    shares = []
    found = fit(
        Model(build(grid())).solve(),
        save(tmp_path / "c.geojson", points),
        progress=lambda share, _: shares.append(share),
    )
    assert "Warning: Only 3 streets are counted" in log(found)
    assert "Warning: On held-out streets the fit does no better" in log(found)
    assert found.summary["holdout_main_rank"] is None
    found.write(tmp_path / "fit.gpkg")
    assert pyogrio.read_info(tmp_path / "fit.gpkg", layer="sites")["features"] == 4
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.long
def test_toronto(shared):
    roads = read_roads(shared / "counts/toronto_roads.gpkg")
    found = fit(roads, shared / "counts/toronto_counts.csv", daily_field="avg_daily_vol")
    summary = found.summary
    assert "their flows are guesses: motorway." in log(found)
    assert summary["matched_count"] == pytest.approx(1902, abs=30)
    assert summary["class_r2"] == pytest.approx(0.67, abs=0.015)
    assert summary["holdout_r2"] > 0.72
    assert summary["holdout_main_rank"] > summary["class_main_rank"] + 0.1
