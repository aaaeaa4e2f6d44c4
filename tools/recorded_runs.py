"""The runs that record_outputs.py records, and their inputs. OUT is each run's own folder."""

from __future__ import annotations

import json
import subprocess
import sys
from pathlib import Path
from typing import Any, Callable

import numpy as np
from build_zip import ROOT

_TOWN = "town.geojson -o OUT/r.gpkg --json"
_TABLES = "links.csv junctions.csv -o OUT/r.csv --json"
_SMALL_CITY = "shared/cities/zheleznogorsk.osm.pbf -o OUT/r.gpkg --json"
_LONDON = "shared/cities/london.osm.pbf -o OUT/r.gpkg --json"
_REROUTE = "--routing reroute --rounds 6 --stuck 20"
_BRIDGE = "--where \"name = 'Old Bridge'\""
_CORNER = "'Market Avenue / Upper Ash Street'"
_JOBS = "hotspots network compare upgrades catchment spillback sweep periods cordon fit simulate"
_FAULTY = """districts_apart duplicates_and_parallels geofabrik_letters interior_vertices
    last_digit_noise metres_as_degrees multipart_and_empty not_for_cars oneway_against_drawing
    other_tags roundabout_untagged speed_by_direction speed_missing speed_spellings
    trap_and_island"""
_SCHEMAS = """aequilibrae_nauru.gpkg centerlines_cambridge.gpkg geofabrik_valletta.shp
    os_open_roads_edinburgh.gpkg osmnx_brussels.gpkg overture_boulder.geojson
    tiger_tallahassee.shp"""
_TOWN_PROGRAM = """import pathlib, sys
from mcm.roads.sample_town import write_sample_town
write_sample_town(pathlib.Path(sys.argv[1]))"""

COMMANDS = {
    "help": "--help",
    **{f"help-{job}": f"{job} --help" for job in (*_JOBS.split(), "solve", "cities")},
    "town": f"hotspots {_TOWN} --report OUT/r.html",
    "town-saved": "hotspots --settings town/r.gpkg -o OUT/r.csv --growth 10",
    "town-free": f"hotspots {_TOWN} --onset-multiple 0.5 --report OUT/r.html",
    "town-paper": f"hotspots {_TOWN} --capacity 900 --stuck 36.2 --growth 5 --period 30",
    "town-rerouted": f"hotspots {_TOWN} {_REROUTE} --report OUT/r.html",
    "town-rerouted-decay": f"hotspots {_TOWN} {_REROUTE} --decay 2 --runs 2",
    "town-local": f"hotspots {_TOWN} --routing local --decay 3 --report OUT/r.html",
    "town-runs": f"hotspots {_TOWN} --runs 4 --seed 3 --demand streets --decay 3",
    "town-area": f"hotspots {_TOWN} --area area.geojson --extra-time 30 --report OUT/r.html",
    "town-points": f"hotspots {_TOWN} --origins points.geojson --origin-field people --trip-rate 2",
    "town-polygons": f"hotspots {_TOWN} --destinations zones.geojson --trips 9000",
    "town-zones": f"hotspots {_TOWN} --zones zones.geojson --trip-table trips.csv",
    "town-point-zones": f"hotspots {_TOWN} --zones points.geojson --trip-table square.csv",
    "town-measured": f"hotspots {_TOWN} --capacity-points points.geojson --capacity 1200",
    "town-classes": f"hotspots {_TOWN} --class-capacity primary=900 "
    "--capacity-points points.geojson",
    "town-workers": f"hotspots {_TOWN} --workers 1",
    "town-check": "network town.geojson -o OUT --json",
    "town-with-table": "solve town.geojson town-check/junctions.csv -o OUT/r.gpkg --capacity 800",
    "tables": f"solve {_TABLES} --snap 1 --report OUT/r.html",
    "tables-rerouted": f"solve {_TABLES} --routing reroute --runs 2",
    "tables-compare": f"compare {_TABLES} --link A,B",
    "tables-one-way": f"compare {_TABLES} --link A,B --new-direction forward",
    "tables-stranded": f"compare {_TABLES} --link D,E",
    "tables-edited": f"compare {_TABLES} --scenario-roads edited.csv",
    "tables-upgrades": f"upgrades {_TABLES} --costs costs.csv --budget 4 --recheck",
    "tables-catchment": f"catchment {_TABLES} --link B,D",
    "tables-sweep": f"sweep {_TABLES} --routing reroute",
    "tables-simulate": f"simulate {_TABLES} --steps 300 --routing reroute",
    "compare-nothing": f"compare {_TOWN}",
    "compare-close": f"compare {_TOWN} {_BRIDGE}",
    "compare-decay": f"compare {_TOWN} {_BRIDGE} --decay 2 --area area.geojson",
    "compare-rerouted": f"compare {_TOWN} {_BRIDGE} {_REROUTE}",
    "compare-speed": f"compare {_TOWN} {_BRIDGE} --new-speed 10 --new-capacity 700",
    "compare-helps": f"compare {_TOWN} --where \"name = 'Market Avenue'\" --new-speed 40 "
    "--stuck 25 --rounds 4",
    "compare-one-way": f"compare {_TOWN} --where \"name = 'North Road'\" --new-direction backward "
    "--rounds 3",
    "compare-two-way": f"compare {_TOWN} --where \"oneway = 'yes'\" --new-direction both",
    "compare-wider": f"compare {_TOWN} --junction {_CORNER} --extra-capacity 300",
    "compare-at": f"compare {_TOWN} --at points.geojson --new-capacity 300",
    "compare-development": f"compare {_TOWN} --development points.geojson --trips-leaving 90 "
    "--trips-arriving 40",
    "compare-edited": f"compare {_TOWN} --scenario-roads edited.geojson --rounds 3",
    "compare-edited-flat": f"compare {_TOWN} --scenario-roads edited.geojson --capacity 900 "
    f"--rounds 3 {_BRIDGE} --new-speed 20",
    "upgrades": f"upgrades {_TOWN} --stuck 25 --locked {_CORNER}",
    "upgrades-rechecked": f"upgrades {_TOWN} --recheck --rounds 4 --budget 2 --area area.geojson",
    "upgrades-rerouted": f"upgrades {_TOWN} --routing reroute --rounds 2 --budget 2",
    "upgrades-none": f"upgrades {_TOWN} --onset-multiple 0.5",
    "catchment": f"catchment {_TOWN}",
    "catchment-road": f"catchment {_TOWN} {_BRIDGE} --decay 2",
    "catchment-rerouted": f"catchment {_TOWN} {_REROUTE}",
    "spillback": f"spillback {_TOWN} --spacing 6",
    "spillback-none": f"spillback {_TOWN} --stuck 0.01",
    "sweep": f"sweep {_TOWN} --ceiling 50 --chart OUT/r.svg",
    "sweep-rerouted": f"sweep {_TOWN} --routing reroute --rounds 2 --ceiling 20",
    "periods": f"periods {_TOWN} --profile-table profile.csv --chart OUT/r.svg",
    "periods-rerouted": f"periods {_TOWN} --profile-table profile.csv {_REROUTE}",
    "cordon": f"cordon {_TOWN} --cordon area.geojson --counts cordon.csv --gates points.geojson",
    "cordon-streets": f"cordon {_TOWN} --cordon area.geojson --counts totals.csv --background",
    "simulate": f"simulate {_TOWN} --steps 200 --decay 3",
    "simulate-local": f"simulate {_TOWN} --steps 200 --routing local",
    "fit": f"fit {_TOWN} counts.csv --demand-json OUT/r.json --chart OUT/r.svg",
    "fitted": f"hotspots {_TOWN} --fitted-demand fit/r.gpkg --growth 300",
    "fitted-compare": f"compare {_TOWN} --fitted-demand fit/r.json --scenario-roads edited.geojson "
    "--rounds 2",
    "cities": "cities town.geojson=20 edited.geojson -o OUT --json",
    "bad-levels": f"hotspots {_TOWN} --stuck 5 --trips 5",
    "bad-partner": f"hotspots {_TOWN} --trip-rate 5",
    "bad-void": f"hotspots {_TOWN} --capacity 900 --class-capacity primary=5",
    "bad-sources": f"solve {_TABLES} --decay 5",
    "bad-geometry": "solve links.csv -o OUT/r.gpkg",
    "bad-required": f"periods {_TOWN}",
    "bad-alone": f"compare {_TOWN} --new-speed 5",
    "bad-junction": f"catchment {_TOWN} --junction 'Market Avenu'",
    "bad-gates": f"hotspots {_TOWN} --through 10",
    "city": f"hotspots {_SMALL_CITY} --report OUT/r.html",
    "city-rerouted": f"hotspots {_SMALL_CITY} --routing reroute --stuck 30",
    "city-upgrades": f"upgrades {_SMALL_CITY}",
    "city-sweep": f"sweep {_SMALL_CITY}",
    "london": f"hotspots {_LONDON} --through 20",
    "london-check": "network shared/cities/london.osm.pbf -o OUT --snap 4 --join-crossings",
    "london-catchment": f"catchment {_LONDON} --where \"name = 'Waterloo Bridge'\"",
    "london-compare": f"compare {_LONDON} --where \"name = 'Strand'\" --rounds 2",
    "milan-cordon": "cordon shared/cities/milan.osm.pbf -o OUT/r.gpkg --counts totals.csv "
    "--cordon shared/zones/milan_area_c.geojson --gates shared/zones/milan_area_c_gates.geojson",
    "lima": "hotspots shared/zones/lima_links.gpkg -o OUT/r.gpkg --forward-values * --connectors "
    "--time-field minutes --time-unit minutes --zones shared/zones/lima_zones.gpkg "
    "--trip-table shared/zones/lima_trips.csv",
    "slow-toronto": "fit shared/counts/toronto_roads.gpkg shared/counts/toronto_counts.csv "
    "-o OUT/r.gpkg --json --daily-field avg_daily_vol",
    **{f"faults-{x}": f"network shared/faults/{x}.geojson -o OUT" for x in _FAULTY.split()},
    **{f"schemas-{x}": f"network shared/schemas/{x} -o OUT" for x in _SCHEMAS.split()},
}

_TEXT_FILES = {
    "links.csv": "from,to,seconds\nA,B,60\nB,A,60\nA,C,70\nC,A,70\nB,D,60\nD,B,60\nC,D,70\nD,C,70\n"
    "D,E,30\nE,D,30\n",
    "edited.csv": "from,to,seconds\nA,B,60\nB,A,60\nA,F,20\nF,E,80\nB,D,90\nD,B,60\nC,D,70\n"
    "D,C,70\nD,E,30\nE,D,30\n",
    "junctions.csv": "id,generation,attraction,capacity\nA,1500,1,4000\nB,50,1,700\nC,0,1,\n"
    "D,100,2,1400\nE,300,5,4000\n",
    "costs.csv": "jid;cost\nB;2,5\nD;1\n",
    "trips.csv": "origin,destination,trips\n1,2,2500\n2,1,900\n1,1,50\n3,2,700\n9,1,20\n",
    "square.csv": ",1,2,3\n1,10,1500,300\n2,800,0,100\n3,400,900,0\n",
    "profile.csv": "time,demand\n07:00-08:00,2\n08:00-08:30,3\n9 am,0\n17:00,2.8\n",
    "cordon.csv": "gate,time,in,out\n1,8,2000,500\n2,8,900,100\n1,9,0,0\n",
    "totals.csv": "time,in,out\n8,12000,5000\n9,4000,3000\n",
}


def write_inputs(shared: Path) -> None:
    """Write the sample town and the other inputs into the present folder."""
    if shared.is_dir():
        Path("shared").symlink_to(shared)
    for name, text in _TEXT_FILES.items():
        Path(name).write_text(text, "utf-8")
    _write_town(Path("town.geojson"))
    streets = json.loads(Path("town.geojson").read_text("utf-8"))["features"]
    ends = [streets[number]["geometry"]["coordinates"][0] for number in (200, 330, 470)]
    bypass = _feature("LineString", ends[:2], highway="primary", name="Bypass")
    _save("edited.geojson", [*streets[:150], *streets[153:], bypass])
    points = [
        _feature("Point", xy, zone=number, people=400 * number, capacity=300 * number)
        for number, xy in enumerate(ends, 1)
    ]
    _save("points.geojson", points)
    hole = _square(-20.001, 0.002, 0.001)
    _save("area.geojson", [_feature("Polygon", [_square(-20, 0, 0.006), hole])])
    squares = _square(-20.006, -0.006, 0.003), _square(-19.995, 0.006, 0.004), _square(-20, 0, 1e-5)
    zones = [_feature("Polygon", [ring], zone=number) for number, ring in enumerate(squares, 1)]
    _save("zones.geojson", zones)
    random = np.random.default_rng(0)
    rows = ["lon,lat,name,aadt"]
    for street in streets[:-2:9]:
        tags = street["properties"]
        lon, lat = np.mean(street["geometry"]["coordinates"], axis=0)
        usual = 900 if tags["highway"] == "residential" else 7000
        rows.append(f"{lon:.7f},{lat:.7f},{tags['name']},{usual * random.uniform(0.5, 1.5):.0f}")
    Path("counts.csv").write_text("\n".join(rows), "utf-8")


def _write_town(path: Path) -> None:
    """Take the town from this checkout, so that every checkout is given the same one."""
    subprocess.run([sys.executable, "-c", _TOWN_PROGRAM, path.resolve()], cwd=ROOT, check=True)


def _square(x: float, y: float, half: float) -> list[list[float]]:
    corners = ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))
    return [[x + half * east, y + half * north] for east, north in corners]


def _feature(kind: str, coordinates: Any, **properties: Any) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _save(name: str, features: list[Any]) -> None:
    Path(name).write_text(json.dumps({"type": "FeatureCollection", "features": features}), "utf-8")


def library_calls() -> dict[str, Callable[[Path], Any]]:
    """Give calls of the public functions. Each writes into a folder, and gives its result."""
    import mcm
    from mcm import Demand, Model, Scenario, studies

    settings = mcm.Settings(site_distance=60, stuck=5)
    town = mcm.read_roads("town.geojson", settings=settings, area="area.geojson")
    today = Model(town).solve(extra_time=40, runs=2)
    measured = mcm.read_capacities("points.geojson", town)
    zones = Demand.zones("zones.geojson", "trips.csv")
    places = Demand.places("points.geojson", "zones.geojson", origin_field="people", decay=4)
    scenario = (
        Scenario()
        .set_capacity(2000, roads="Mill Avenue")
        .add_development((-20.002, 0.003), leaving=200)
        .set_speed(["High Street", 7], 70)
        .set_direction("Harbour Road", "forward")
    )
    calls = {
        "solution": (lambda: today, "gpkg csv html"),
        "measured": (lambda: Model(town, capacity=measured, demand=places).solve(), "html"),
        "zones": (lambda: Model(town, demand=zones, routing="reroute").solve(), "gpkg html"),
        "compare": (lambda: studies.compare(today, scenario, recheck=False), "gpkg csv"),
        "upgrades": (lambda: studies.upgrades(today, costs={town.ids[0]: 2}), "gpkg csv"),
        "catchment": (lambda: studies.catchment(today, roads="Old Bridge"), "csv"),
        "spillback": (lambda: studies.spillback(today), "gpkg csv"),
        "sweep": (lambda: studies.sweep(today, ceiling=20), "csv svg"),
        "periods": (lambda: studies.periods(today, "profile.csv"), "gpkg csv svg"),
        "cordon": (lambda: studies.cordon(today, "area.geojson", "totals.csv"), "csv"),
        "simulate": (lambda: studies.simulate(today, steps=100), "csv"),
        "fit": (lambda: studies.fit(today, "counts.csv", seed=1), "csv json svg"),
        "no-chart": (lambda: studies.spillback(today), "svg"),
        "no-kind": (lambda: today, "svg"),
    }

    def writing(call: Callable[[], Any], suffixes: str) -> Callable[[Path], Any]:
        def write(folder: Path) -> Any:
            result = call()
            for suffix in suffixes.split():
                result.write(folder / f"r.{suffix}")
            return result

        return write

    return {f"library-{name}": writing(*call) for name, call in calls.items()}
