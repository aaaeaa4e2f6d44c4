"""Score the fit, and the fit without each ingredient.

python tools/validate_counts.py ROADS COUNTS DAILY_FIELD prints the tables of docs/counts.md.
"""

from __future__ import annotations

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from build_zip import ROOT

sys.path.insert(0, str(ROOT))

import mcm
from mcm.base.arrays import FloatArray
from mcm.base.progress import Progress
from mcm.jobs.fit.counts import Columns, read_counts
from mcm.jobs.fit.families import FAMILIES, FASTEST, SPREAD
from mcm.jobs.fit.folds import cross_validate
from mcm.jobs.fit.job import MATCH_DISTANCE
from mcm.jobs.fit.matching import Sites, match_counts
from mcm.jobs.fit.scores import on_main_roads, rank_correlation, score
from mcm.jobs.fit.streets import Streets

CHANGES = {
    "No re-routing: one kind of driver": replace(SPREAD, kinds=1),
    "Three kinds of driver, not six": replace(SPREAD, kinds=3),
    "No delay at junctions": replace(SPREAD, junction_seconds=0, give_way_seconds=0),
    "No traffic through the edge": replace(SPREAD, gates=0, gate_freedom=0),
    "No weights by area": replace(SPREAD, area_freedom=0),
    "No weights by kind of junction": replace(SPREAD, frontage=0, junction_freedom=0),
    "Local decay held at 3 min": replace(SPREAD, local_seconds=180, decay_freedom=0),
    "Plain fastest routes, with fitted trips": FASTEST,
}


def show(label: str, flows: FloatArray, sites: Sites) -> None:
    """Print a row of scores."""
    scores = score(flows, sites.vehicles, on_main_roads(sites))
    forms = (".3f", ".2f", ".2f", ".1f", ".0f")
    cells = ("" if x is None else format(x, form) for x, form in zip(scores.values(), forms))
    print("|", " | ".join([label, *cells]), "|", flush=True)


def own_street_rank(sites: Sites) -> float | None:
    """Rank main roads' sites by the other counts on their own street, which no fit may see."""
    main = sites[on_main_roads(sites)]
    main = main[np.bincount(main.street)[main.street] > 1]
    counted = np.log1p(main.vehicles)
    total, count = (np.bincount(main.street, x)[main.street] for x in (counted, None))
    return rank_correlation((total - counted) / (count - 1), counted)


def main(roads: str, table: str, field: str) -> None:
    """Print all the rows."""
    streets = Streets(mcm.read_roads(roads), lambda: None)
    counts = read_counts(Path(table), Columns(daily=field), streets.roads, [])
    sites, _ = match_counts(counts, streets, MATCH_DISTANCE.default, [], lambda: None)
    print(f"{len(sites.row)} sites, {on_main_roads(sites).sum()} on main roads.")
    print("Main roads, ranked by their own street's other counts:", own_street_rank(sites))
    print("| | R² | Rank | Rank on main roads | Median GEH | GEH under 5 (%) |")
    for seed in range(3):
        trial = cross_validate(streets, sites, FAMILIES, seed, Progress(None))
        show(f"Fitted demand, seed {seed}", trial.held_out, sites)
        show(f"Road class alone, seed {seed}", trial.by_class, sites)
    show("Fitted demand, not held out", sites.flows(trial.fitted.flows), sites)
    for label, recipe in CHANGES.items():
        show(label, cross_validate(streets, sites, [recipe], 0, Progress(None)).held_out, sites)


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
