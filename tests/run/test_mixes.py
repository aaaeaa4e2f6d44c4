"""Seeded mixes of options: every job's figures balance, and its saved settings repeat it."""

import json
import random
import shlex
import sqlite3
from collections import Counter
from contextlib import closing

import pytest
from plans import box, grid, point, street

SEEDS = range(1)  # For each job. Widen it to explore.

DEMANDS = [
    "",
    "--demand streets",
    "--origins places.geojson --origin-field n",
    "--origins zones.geojson --origin-field n --trip-rate 1.5 --destinations places.geojson",
    "--destinations 'zones.geojson|subset=n > 500' --demand streets",
    "--zones zones.geojson --trip-table trips.csv",
    "--zones places.geojson --trip-table trips.csv --zone-field id --reach 300",
]
OPTIONS = [
    ["", "--stuck 25", "--extra-time 60", "--trips 5000", "--onset-multiple 0.7"],
    ["", "", "--growth 30", "--growth -20"],
    ["", "--capacity 700", "--class-capacity residential=400", "--class-capacity classes.csv"],
    ["", "", "--capacity-points places.geojson --capacity-field n"],
    ["", "", "--area area.geojson"],
    ["", "", "--through 20"],
    ["", "", "--routing reroute --rounds 3", "--routing local"],
    ["", "--period 25"],
    ["", "--site-distance 220"],
]
TURNS = "--junction-model turns"
# What stands in for the options that the junction model refuses, or that would hardly load it.
WITH_TURNS = {
    "--capacity 700": "--guess-signals yes",
    "--routing local": "--routing fastest",
    "--onset-multiple 0.7": "--onset-multiple 1.4",
}
ROW = "--where \"name = 'Row 200'\""
STUDIES = {
    "hotspots": ["", "--runs 2 --seed 5"],
    "compare": [
        ROW,
        f"{ROW} --new-speed 15",
        f"{ROW} --new-direction backward",
        "--at places.geojson --extra-capacity 200",
        "--development places.geojson --trips-leaving 90 --trips-arriving 40",
        "--scenario-roads edited.geojson",
    ],
    "upgrades": ["--budget 2", "--budget 1 --add 100 --recheck"],
    "catchment": [ROW, "--at places.geojson"],
    "spillback": ["", "--spacing 6"],
    # With re-routing, a sweep is dozens of equilibria.
    "sweep": ["--ceiling 30 --routing fastest", "--ceiling 30 --routing local"],
    "periods": ["--profile-table profile.csv"],
    "cordon": [f"--cordon area.geojson --counts cordon.csv {x}" for x in ("", "--background")],
    "simulate": ["--steps 60 --seed 3"],
}


def near(value):
    return pytest.approx(value, rel=1e-5, abs=1e-2)


def total(rows, field):
    return sum(row[field] for row in rows)


def write_inputs(file):
    exits = [((-100, 430), (-900, 430)), ((700, 430), (1600, 430))]
    roads = [*grid(), *(street(*ends, highway="primary") for ends in exits)]
    roads[5]["properties"]["oneway"] = "yes"
    file("roads", roads)
    file("edited", [*roads[:6], *roads[7:], street((0, 0), (200, 200))])
    file("area", [box(100, 100, 800, 800)])
    sides = [(-150, 100, 900), (100, 500, 400), (500, 800, 1200)]
    file("zones", [box(w, -50, e, 800, id=i, n=n) for i, (w, e, n) in enumerate(sides, 1)])
    places = [(0, 200, 900), (430, 430, 400), (700, 200, 1200)]
    file("places", [point(x, y, id=i, n=n) for i, (x, y, n) in enumerate(places, 1)])
    file("trips.csv", "origin,destination,trips\n1,3,1500\n3,1,700\n2,2,90\n2,3,400\n")
    file("classes.csv", "class,capacity\nresidential,450\n")
    file("profile.csv", "time,demand\n07:00-08:00,2\n08:00-08:30,3\n")
    file("cordon.csv", "time,in,out\n8,4000,2000\n9,900,1500\n")


def mix(job, seed, model):
    choose = random.Random(f"{job} {seed}").choice
    demand = choose(DEMANDS)
    if "--trip-table" not in demand:
        demand += choose(["", " --decay 1.5"])
    flags = " ".join([demand, *map(choose, OPTIONS), choose(STUDIES[job])])
    if job in ("catchment", "compare"):  # A local search has no routes to follow or to cut.
        flags = flags.replace("--routing local", "")
    if model == "turns":
        for option, instead in WITH_TURNS.items():
            flags = flags.replace(option, instead)
        if job == "upgrades" or "--runs" in flags:  # These would be many slow equilibria.
            flags = flags.replace("--routing reroute", "").replace("--recheck", "")
        flags = f"{flags} {TURNS}"
    return shlex.split(flags)


def has_turns(flags):
    return "turns" in flags


def check_level(figures, flags):
    """Only with turns is a level met whatever the routing."""
    if "--growth" in flags:
        return
    for level in ("stuck", "extra_time", "trips"):
        flag = f"--{level.replace('_', '-')}"
        if flag in flags:
            assert figures[level] == near(float(flags[flags.index(flag) + 1]))


def layers_in(path):
    with closing(sqlite3.connect(path)) as database:
        database.row_factory = sqlite3.Row
        names = [name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")]
        names.remove("layer_styles")
        return {x: list(map(dict, database.execute(f'SELECT * FROM "{x}"'))) for x in names}


def check_hotspots(figures, layers, log, flags):
    hotspots, junctions, links = (layers[x] for x in ("hotspots", "junctions", "links"))
    assert len(hotspots) == figures["hotspot_count"]
    assert len({row["site"] for row in hotspots}) == figures["hotspot_sites"]
    assert total(hotspots, "dq") == near(total(junctions, "dq"))
    if has_turns(flags):
        check_level(figures, flags)
    else:
        assert f"{figures['stuck']:.1f}% of {figures['trips']:,.0f} trips" in log
        assert f"{figures['extra_time']:,.0f}% extra travel time" in log

    arriving = Counter()
    leaving = Counter()
    for link in links:
        arriving[link["to_jid"]] += link["flow"]
        leaving[link["from_jid"]] += link["flow"]
    for row in junctions:
        assert row["inflow"] == near(row["generated"] + arriving[row["jid"]])
        assert row["inflow"] == near(row["served"] + row["dq"])
        assert leaving[row["jid"]] <= row["served"] + 1e-2
    if "--area" in flags:
        return

    routed = figures["trips"] - figures["stranded_trips"]
    completed = total(junctions, "served") - total(links, "flow")
    assert total(junctions, "generated") == near(routed)
    assert completed == near(routed * (1 - figures["stuck"] / 100))
    hours = 25 / 60 if "--period" in flags else 1
    if has_turns(flags):
        assert figures["queued_hours"] == near(total(junctions, "lost_h"))
        assert figures["queued_hours"] == near(total(layers["approaches"], "lost_h"))
    else:
        assert figures["queued_hours"] == near(total(junctions, "dq") * hours**2 / 2)


def check_compare(figures, layers, log, flags):
    assert figures["hours_change"] == near(figures["running_change"] + figures["queued_change"])
    gained = figures["completed_after"] - figures["completed_before"]
    assert figures["completed_change"] == near(gained)
    changes = Counter(row["change"] for row in layers["hotspots"])
    for change in ("new", "worse", "better", "gone"):
        assert figures[f"{change}_count"] == changes[change]
    for link in layers["links"]:
        assert link["change"] == near(link["after"] - link["before"])
    if not figures["stranded_trips"]:
        assert figures["hours_change"] == near(figures["hours_after"] - figures["hours_before"])
    if "--area" not in flags:
        added = 3 * (90 + 40) if "--development" in flags else 0
        queued = total(layers["hotspots"], "dq_change")
        assert added - figures["stranded_trips"] == near(gained + queued)


def check_upgrades(figures, layers, log, flags):
    chosen = layers["chosen"]
    assert len(chosen) == figures["chosen_count"]
    assert total(chosen, "cost") == near(figures["spent"])
    assert total(chosen, "step_saved") == near(figures["saved_hours"])
    if has_turns(flags):  # Other sites that lose time are tried too.
        assert len(layers["hotspots"]) >= figures["hotspot_count"]
    else:
        assert len(layers["hotspots"]) == figures["hotspot_count"]


def check_catchment(figures, layers, log, flags):
    assert figures["inflow"] <= figures["trips"] + 1e-2
    assert figures["share_of_trips"] <= 100 + 1e-6
    assert all(link["share_pct"] <= 100 + 1e-3 for link in layers["links"])
    if "--area" not in flags:
        assert total(layers["trip_starts"], "trips") == near(figures["trips"])
        assert total(layers["trip_ends"], "trips") == near(figures["trips"])


def check_spillback(figures, layers, log, flags):
    assert len(layers["hotspots"]) == figures["hotspot_count"]
    assert total(layers["hotspots"], "spills") == figures["spill_count"]


def check_sweep(figures, layers, log, flags):
    routed_share = 1 - figures["stranded_trips"] / figures["trips"]
    for row in layers["curve"]:
        assert row["trips"] == near(figures["trips"] * (1 + row["growth_pct"] / 100))
        assert row["completed"] == near(routed_share * row["trips"] * (1 - row["stuck"] / 100))
        if row["growth_pct"] == 0:
            assert row["stuck"] == near(figures["stuck"])
            assert row["extra_time"] == near(figures["extra_time"])


def check_periods(figures, layers, log, flags):
    profile = layers["profile"]
    assert total(profile, "queued_hours") == near(figures["queued_hours"])
    assert max(row["stuck"] for row in profile) == near(figures["peak_stuck"])
    assert len(layers["means"]) == figures["hotspot_count"]
    assert total(profile, "hotspots") == len(layers["hotspots"])
    assert total(profile, "dq") == near(total(layers["hotspots"], "dq"))
    assert total(layers["distribution"], "count") == len(layers["hotspots"])


def check_cordon(figures, layers, log, flags):
    check_periods(figures, layers, log, flags)
    if "--background" not in flags:
        assert [row["trips"] for row in layers["profile"]] == near([6000, 2400])


def check_simulate(figures, layers, log, flags):
    beyond_margin = [row for row in layers["hotspots"] if row["dq"] > row["dq_ci"]]
    assert len(beyond_margin) == figures["hotspot_count"]
    if "--area" not in flags:
        stuck = 100 * total(layers["junctions"], "model_dq") / figures["trips"]
        assert figures["model_stuck"] == near(stuck)


CHECKS = {
    "hotspots": check_hotspots,
    "compare": check_compare,
    "upgrades": check_upgrades,
    "catchment": check_catchment,
    "spillback": check_spillback,
    "sweep": check_sweep,
    "periods": check_periods,
    "cordon": check_cordon,
    "simulate": check_simulate,
}
JOBS_AND_MODELS = [
    *((job, "paper") for job in STUDIES),
    *((job, "turns") for job in STUDIES if job != "simulate"),
]


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("job", "model"), JOBS_AND_MODELS)
def test_a_mix_balances_and_is_made_again(mcm, file, tmp_path, monkeypatch, job, model, seed):
    write_inputs(file)
    flags = mix(job, seed, model)
    first = mcm(job, "roads.geojson", *flags, "-o", "a.gpkg", "--json")
    layers = layers_in("a.gpkg")
    CHECKS[job](json.loads(first.out), layers, first.err, flags)

    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path / "elsewhere")
    assert mcm(job, "--settings", "../a.gpkg", "-o", "b.csv", "--json") == first
    if model == "turns" and job != "hotspots":  # Once is enough for how its settings are saved.
        return
    assert mcm(job, "--settings", "b.csv.settings.json", "-o", "c.gpkg", "--json") == first
    assert layers_in("c.gpkg") == layers
