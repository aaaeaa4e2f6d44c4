"""Counts at junctions, the floors that counts set, and the fit under the junction model."""

import json

import numpy as np
import pytest
from plans import degrees, dual_carriageway, grid, ids_by_place, log, plan_of, point

from mcm import InputError, Model
from mcm.jobs.fit.count_fields import Columns
from mcm.jobs.fit.counts import read_counts
from mcm.jobs.fit.floors import counted_traffic
from mcm.jobs.fit.junction_counts import match_junction_counts, read_junction_counts
from mcm.jobs.fit.matching import match_counts
from mcm.jobs.fit.streets import Streets
from mcm.studies import fit

ON_STREETS = [point(x, y, vph=200 + x + y) for x in (100, 300) for y in (0, 200, 430)]
AT_JUNCTIONS = [
    point(x, y, value=900 + x + y) for x, y in ((0, 0), (200, 200), (430, 200), (0, 430), (200, 0))
]


def matched(network, path, field=None):
    notes = []
    streets = Streets(network, lambda: None)
    counts = read_junction_counts(path, field, Columns(), streets, notes)
    _, sites, status = match_junction_counts(counts, streets, 30, notes)
    return sites, status.tolist(), "\n".join(map(str, notes))


def flows_on(network, flow_of):
    junction, links = plan_of(network)
    place = list(junction)
    return np.array([float(flow_of.get((place[a], place[b]), 0)) for a, b, _ in links])


def test_a_point_counts_the_approaches_of_its_whole_site(build, file):
    network = build(dual_carriageway())
    points = [point(5, 12, vph=1200), point(0, -12, vph=900), point(150, 0, vph=50)]
    sites, status, said = matched(network, file("j", points))
    assert status == ["matched", "combined", "no junction near"]
    assert "1 count shares a site with another" in said
    assert "direction is given" not in said

    south, north = (0, -10), (0, 10)
    entering = {((0, 200), north): 400, ((0, -200), south): 200}
    flows = flows_on(network, {**entering, (south, north): 200, (north, (0, 200)): 200})
    flows[network.links.length_m > 300] = 0  # The carriageways join these junctions too.
    assert sites.links.nnz == 4
    assert (sites.vehicles.tolist(), sites.flows(flows).tolist()) == ([1200], [600])
    # Twice the fitted flows were counted, and the traffic from the south passes both junctions.
    floors = counted_traffic(network, sites, flows).junctions
    junction = plan_of(network)[0]
    assert floors[[junction[south], junction[north]]] == pytest.approx([400, 1200])
    assert np.count_nonzero(floors) == 2


def test_a_junctions_approaches_are_added_up_and_a_daily_count_is_shared(build, file):
    lon, lat = degrees((200, 200))
    rows = [
        f"{lon},{lat},{way},{count}" for way, count in (("NB", 1000), ("SB", 2000), ("EB", 4000))
    ]
    path = file("j.csv", "\n".join(["lon,lat,direction,aadt", *rows]))
    assert matched(build(grid(3)), path)[0].vehicles.tolist() == [700]


def test_counts_on_streets_set_floors_at_both_ends(build, file):
    network = build(grid(3))
    streets = Streets(network, lambda: None)
    points = [
        point(100, 200, vph=1000, direction="both"),
        point(300, 200, vph=700, direction="W"),
        point(200, 100, vph=50, direction="N"),
    ]
    counts = read_counts(file("c", points), Columns(), streets, [])
    sites, _ = match_counts(counts, streets, 30, [], lambda: None)
    west, middle = (0, 200), (200, 200)
    counted = counted_traffic(
        network, sites, flows_on(network, {(west, middle): 3, (middle, west): 1})
    )
    assert sorted(counted.links[counted.links > 0]) == pytest.approx([50, 250, 700, 750])
    floors = {place: counted.junctions[row] for place, row in plan_of(network)[0].items()}
    expected = {west: 1000, middle: 750 + 700 + 50, (430, 200): 700, (200, 0): 50}
    assert {place: floor for place, floor in floors.items() if floor} == pytest.approx(expected)


def test_counts_at_junctions_are_enough(build, file, mcm):
    file("roads", grid(3))
    file("j", AT_JUNCTIONS)
    flags = ["--junction-counts", "j.geojson", "--junction-model", "turns", "--routing", "reroute"]
    figures = json.loads(mcm("fit", "roads.geojson", *flags, "-o", "f.gpkg", "--json").out)
    assert figures["matched_count"] == figures["counted_junctions"] == figures["floor_count"] == 5
    assert figures["junction_r2"] == figures["holdout_r2"]
    assert (
        "is required, or else --junction-counts"
        in mcm("fit", "roads.geojson", "-o", "g.gpkg", status=2).err
    )


def test_a_fit_obeys_a_ban_and_a_run_gives_its_flows(build, file):
    network = build(grid(3))
    ids = ids_by_place(network)
    # Nobody may leave the stub at (−100, 200) straight on, or to the north.
    rows = [f"{ids[-100, 200]},{ids[0, 200]},{ids[to]}" for to in ((200, 200), (0, 430))]
    turns = file("bans.csv", "\n".join(["from_jid,via_jid,to_jid", *rows]))
    options = {"junction_model": "turns", "turns": turns}
    found = fit(network, file("c", ON_STREETS), junction_counts=file("j", AT_JUNCTIONS), **options)
    assert "Used 2 turn bans" in log(found)
    assert found.tables["sites"]["kind"].tolist() == 6 * ["street"] + 5 * ["junction"]
    assert found.tables["sites"]["ways"].tolist() == 6 * [2] + [3, 4, 3, 3, 3]

    fitted = found.tables["links"]["flow"]
    for routing in ("fastest", "reroute"):
        run = Model(network, demand=found.demand, routing=routing, **options).solve()
        assert run.links["flow"] == pytest.approx(fitted, rel=1e-4)
    unbanned = Model(network, demand=found.demand, junction_model="turns").solve()
    assert np.abs(unbanned.links["flow"] - fitted).max() > 0.05 * fitted.max()
    again = fit(run, file("c", ON_STREETS), junction_counts=file("j", AT_JUNCTIONS))
    assert again.demand_json == found.demand_json


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("lon,lat,cars\n0,0,5", {}, "vehicles through each junction"),
        ("lon,lat,cars\n0,0,5", {"junction_count_field": "vans"}, "no header row"),
        ("lon,lat,value\n9,9,5", {}, "traffic on 0 streets.* no junction near"),
        ("lon,lat,value\n0,0,", {}, "traffic on 0 streets.* no count"),
        ("lon,lat,value\n0,0,-5", {}, "Enter 0 or more"),
        ("lon,lat,value\n0,0,5", {"guess_signals": "yes"}, "has no turns or controls"),
        ("lon,lat,value\n0,0,5", {"junction_model": "signals"}, "signals"),
    ],
)
def test_bad_counts_at_junctions(build, file, text, options, words):
    with pytest.raises(InputError, match=words):
        fit(build(grid(2)), junction_counts=file("j.csv", text), **options)
