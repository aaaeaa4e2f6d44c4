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
from mcm.jobs.fit.count_fields import Columns
from mcm.jobs.fit.counts import read_counts
from mcm.jobs.fit.families import FAMILIES, FASTEST, SPREAD
from mcm.jobs.fit.folds import cross_validate
from mcm.jobs.fit.job import MATCH_DISTANCE
from mcm.jobs.fit.matching import match_counts
from mcm.jobs.fit.scores import on_main_roads, rank_correlation, score
from mcm.jobs.fit.sites import Sites
from mcm.jobs.fit.streets import Streets

_SEEDS = 3
_SCORE_FORMATS = (".3f", ".2f", ".2f", ".1f", ".0f")

# The usual family of demand, each time with one ingredient less.
ABLATIONS = {
    "No re-routing: one kind of driver": replace(SPREAD, kinds=1),
    "Three kinds of driver, not six": replace(SPREAD, kinds=3),
    "No delay at junctions": replace(SPREAD, junction_seconds=0, give_way_seconds=0),
    "No traffic through the edge": replace(SPREAD, gates=0, gate_freedom=0),
    "No weights by area": replace(SPREAD, area_freedom=0),
    "No weights by kind of junction": replace(SPREAD, frontage=0, junction_freedom=0),
    "Local decay held at 3 min": replace(SPREAD, local_seconds=180, decay_freedom=0),
    "Plain fastest routes, with fitted trips": FASTEST,
}


def print_scores(label: str, flows: FloatArray, sites: Sites) -> None:
    """Print a row of the table."""
    scores = score(flows, sites.vehicles, on_main_roads(sites))
    cells = [label]
    for value, spec in zip(scores.values(), _SCORE_FORMATS):
        cells.append("" if value is None else format(value, spec))
    print("|", " | ".join(cells), "|", flush=True)


def same_street_rank(sites: Sites) -> float | None:
    """Rank main roads' sites by the other counts on their own street, which no fit may see."""
    main = sites[on_main_roads(sites)]
    sites_on_street = np.bincount(main.street)[main.street]
    main = main[sites_on_street > 1]
    others_on_street = sites_on_street[sites_on_street > 1] - 1
    log_counts = np.log1p(main.vehicles)
    street_totals = np.bincount(main.street, log_counts)[main.street]
    mean_of_others = (street_totals - log_counts) / others_on_street
    return rank_correlation(mean_of_others, log_counts)


def main(roads: str, counts_file: str, daily_field: str) -> None:
    """Print all the rows."""
    network = mcm.read_roads(roads)
    streets = Streets(network, lambda: None)
    counts = read_counts(Path(counts_file), Columns(daily=daily_field), streets, [])
    sites, _ = match_counts(counts, streets, MATCH_DISTANCE.default, [], lambda: None)
    print(f"{len(sites.row)} sites, {on_main_roads(sites).sum()} on main roads.")
    print("Main roads, ranked by their own street's other counts:", same_street_rank(sites))
    print("| | R² | Rank | Rank on main roads | Median GEH | GEH under 5 (%) |")
    for seed in range(_SEEDS):
        trial = cross_validate(streets, sites, FAMILIES, seed, Progress(None))
        print_scores(f"Fitted demand, seed {seed}", trial.held_out, sites)
        print_scores(f"Road class alone, seed {seed}", trial.by_class, sites)
    print_scores("Fitted demand, not held out", sites.flows(trial.fitted.flows), sites)
    for label, family in ABLATIONS.items():
        trial = cross_validate(streets, sites, [family], 0, Progress(None))
        print_scores(label, trial.held_out, sites)


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
