"""Measure the fit to counts. Each command prints a table of docs/counts.md or speed.md.

python tools/validate_counts.py scores|ingredients|runs|time ROADS COUNTS DAILY_FIELD [JUNCTIONS]
python tools/validate_counts.py large ROADS [paper|turns]
"""

from __future__ import annotations

import resource
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from build_zip import ROOT

sys.path.insert(0, str(ROOT))

import mcm
from mcm.base.arrays import FloatArray, max_by, sum_by
from mcm.base.progress import Progress
from mcm.jobs.fit.count_fields import Columns
from mcm.jobs.fit.evidence import Sources, read_and_match
from mcm.jobs.fit.families import FASTEST, SPREAD
from mcm.jobs.fit.folds import cross_validate
from mcm.jobs.fit.job import MATCH_DISTANCE, SCORES
from mcm.jobs.fit.scores import on_main_roads, score
from mcm.jobs.fit.sites import Sites
from mcm.jobs.fit.streets import Streets
from mcm.jobs.fit.study import fit
from mcm.model.solution import Solution

_MODELS = ("paper", "turns")
_SYNTHETIC_COUNTS = 2_000
_SYNTHETIC_TRIPS_PER_JUNCTION = 5
_SYNTHETIC_NOISE = 0.3
_SEEDS = 3
_SCORE_FORMATS = (".3f", ".2f", ".2f", ".1f", ".0f")

# The usual family of demand, each time with one ingredient less.
ABLATIONS = {
    "One kind of driver, not six": replace(SPREAD, kinds=1),
    "Three kinds of driver, not six": replace(SPREAD, kinds=3),
    "No delay at junctions": replace(SPREAD, junction_seconds=0, give_way_seconds=0),
    "No traffic through the edge": replace(SPREAD, gates=0, gate_freedom=0),
    "No weights by area": replace(SPREAD, area_freedom=0),
    "No weights by kind of junction": replace(SPREAD, frontage=0, junction_freedom=0),
    "Local decay held at 3 min": replace(SPREAD, local_seconds=180, decay_freedom=0),
    "Plain fastest routes, with fitted trips": FASTEST,
}


def print_row(*cells: object) -> None:
    """Print a row of a table."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_scores(label: str, scores: list[float | None]) -> None:
    """Print a row of scores, in the order of their declarations."""
    pairs = zip(scores, _SCORE_FORMATS)
    print_row(label, *("" if value is None else format(value, spec) for value, spec in pairs))


def matched_sites(streets: Streets, counts: str, daily_field: str, junctions: str | None) -> Sites:
    """Match the counts as a fit does."""
    at_junctions = Path(junctions) if junctions else None
    columns = Columns(daily=daily_field)
    sources = Sources(Path(counts), columns, at_junctions, None, MATCH_DISTANCE.default)
    return Sites.joined([file.sites for file in read_and_match(sources, streets, [], lambda: None)])


def scores(roads: str, counts: str, daily_field: str, junctions: str | None = None) -> None:
    """Score the fit with each seed, in both models, and with counts at junctions."""
    network = mcm.read_roads(roads)
    on_streets = {"counts": counts, "daily_field": daily_field}
    trials = {model: {**on_streets, "junction_model": model} for model in _MODELS}
    if junctions:
        trials["both files"] = {**on_streets, "junction_counts": junctions}
        trials["junctions alone"] = {"junction_counts": junctions}
    print_row("", *(field.label for field in SCORES))
    for label, options in trials.items():
        for seed in range(_SEEDS):
            summary = fit(network, seed=seed, **options).summary
            for prefix in ("holdout", "class") if seed else ("fitted", "holdout", "class"):
                values = [summary[f"{prefix}_{field.key}"] for field in SCORES]
                print_scores(f"{label}, seed {seed}, {prefix}", values)
            if summary["counted_junctions"]:
                at_junctions = [summary["junction_r2"], summary["junction_class_r2"]]
                print_row("R² at junctions, and of class alone", *np.round(at_junctions, 3))


def ingredients(roads: str, counts: str, daily_field: str, _: str | None = None) -> None:
    """Score the fit without each of its ingredients."""
    streets = Streets(mcm.read_roads(roads), lambda: None)
    sites = matched_sites(streets, counts, daily_field, None)
    for label, family in {"The whole fit": SPREAD, **ABLATIONS}.items():
        held_out = cross_validate(streets, sites, [family], None, 0, Progress(None)).held_out
        print_scores(label, list(score(held_out, sites.vehicles, on_main_roads(sites)).values()))


def contradictions(solution: Solution, sites: Sites) -> tuple[int, int]:
    """Count the hotspots whose capacity is under a count on a street there, or at their site."""
    network = solution.network
    size = len(network.ids)
    capacity = np.nan_to_num(solution.solved.junctions["capacity"][:size]) + 1
    on_streets = sites[~sites.at_junction]
    street_count = np.zeros(size)
    for row, links in enumerate(on_streets.links.tolil().rows):
        ends = np.concatenate([network.tails[links], network.heads[links]])
        passed_by_all = np.flatnonzero(np.bincount(ends) == len(links))
        vehicles = on_streets.vehicles[row]
        street_count[passed_by_all] = np.maximum(street_count[passed_by_all], vehicles)

    site = network.junctions.site
    at_junctions = sites[sites.at_junction]
    site_count = max_by(site[network.heads[at_junctions.link]], at_junctions.vehicles, size)
    site_is_too_small = site_count > sum_by(site, capacity, size)
    hotspots = solution.solved.hotspots[solution.solved.hotspots < size]
    return (street_count > capacity)[hotspots].sum(), site_is_too_small[site[hotspots]].sum()


def share_off(flows: FloatArray, fitted: FloatArray) -> str:
    """Give the links' errors as a share of their fitted flows."""
    return f"{np.abs(flows - fitted).sum() / fitted.sum():.1%}"


def runs(roads: str, counts: str, daily_field: str, junctions: str | None = None) -> None:
    """Run each model's fit, with and without its floors, and hold it against the counts."""
    network = mcm.read_roads(roads)
    sites = matched_sites(Streets(network, lambda: None), counts, daily_field, junctions)
    headings = ("Routed flows off", "Served flows off", "Stuck", "Hotspots")
    print_row("", *headings, "Under a street's count", "Under their site's count")
    for model in _MODELS:
        options = {"daily_field": daily_field, "junction_counts": junctions}
        found = fit(network, counts, junction_model=model, **options)
        fitted = found.tables["links"]["flow"]
        for label, demand, routing in (
            ("no floors", replace(found.demand, counted_on=None), "fastest"),
            ("fixed routes", found.demand, "fastest"),
            ("re-routing", found.demand, "reroute"),
        ):
            run = mcm.Model(network, demand=demand, junction_model=model, routing=routing).solve()
            print_row(
                f"{model}, {label}",
                share_off(run.solved.routes.free_flow.links, fitted),
                share_off(run.links["flow"], fitted),
                f"{run.summary['stuck']:.1f}%",
                run.summary["hotspot_count"],
                *contradictions(run, sites),
            )


def print_time(roads: str, counts: str | Path, model: str, **options: str | None) -> None:
    """Time reading the roads and fitting, by the processor's time."""
    start = time.process_time()
    network = mcm.read_roads(roads)
    summary = fit(network, counts, junction_model=model, **options).summary
    seconds = time.process_time() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    scores = f"R² {summary['holdout_r2']:.3f}, class alone {summary['class_r2']:.3f}"
    print_row(
        model, f"{len(network.ids):,} junctions", f"{seconds:.1f} s", f"{megabytes:.0f} MB", scores
    )


def times(roads: str, counts: str, daily_field: str, junctions: str | None = None) -> None:
    """Time a fit in each model."""
    for model in _MODELS:
        print_time(roads, counts, model, daily_field=daily_field, junction_counts=junctions)


def write_synthetic_counts(roads: str, path: Path) -> None:
    """Count the flows of a made-up demand, with noise, on links that are drawn by their flows."""
    network = mcm.read_roads(roads)
    demand = mcm.Demand.weighted(_SYNTHETIC_TRIPS_PER_JUNCTION, decay=10)
    flows = mcm.Model(network, demand=demand, capacity=1e9, sample=200_000).solve().links["flow"]
    rng = np.random.default_rng(0)
    chance = np.sqrt(flows) / np.sqrt(flows).sum()
    links = rng.choice(len(flows), _SYNTHETIC_COUNTS, replace=False, p=chance)
    vehicles = np.ceil(flows[links] * rng.lognormal(0, _SYNTHETIC_NOISE, len(links)))
    first_vertex = network.shapes.vertex_start[links]
    start, end = network.shapes.vertex_degrees[[first_vertex, first_vertex + 1]]
    east, north = (end - start).T
    bearing = np.degrees(np.arctan2(east * np.cos(np.radians(start[:, 1])), north)) % 360
    rows = np.column_stack([0.55 * start + 0.45 * end, bearing, np.minimum(vehicles, 20_000)])
    formats = ("%.7f", "%.7f", "%.0f", "%.0f")
    np.savetxt(path, rows, formats, ",", header="lon,lat,bearing,vph", comments="")


def large(roads: str, model: str = "paper") -> None:
    """Time a fit to synthetic counts."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "counts.csv"
        write_synthetic_counts(roads, path)
        print_time(roads, path, model)


COMMANDS = {
    "scores": scores,
    "ingredients": ingredients,
    "runs": runs,
    "time": times,
    "large": large,
}

if __name__ == "__main__":
    if len(sys.argv) < 3 or sys.argv[1] not in COMMANDS:
        sys.exit(__doc__)
    COMMANDS[sys.argv[1]](*sys.argv[2:])
