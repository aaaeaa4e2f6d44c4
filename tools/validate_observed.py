"""Score some runs against observed congestion and against counts at junctions.

python tools/validate_observed.py SHARED [WORD ...] prints the tables of docs/validation.md, or
only those with one of the words in their title. SHARED holds the folders congestion and counts.
"""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

from build_zip import ROOT

sys.path.insert(0, str(ROOT))

from mcm import Settings
from mcm.base.progress import Progress
from mcm.base.tables import table_rows
from mcm.jobs.validate.job import JOB, MEASURES, SCORES
from mcm.jobs.validate.scoring import Estimate
from mcm.jobs.validate.verdict import spelled
from mcm.model.result import Result
from mcm.run.file_inputs import FileInputs
from mcm.run.pipeline import run

Keywords = dict[str, Any]

# Each is a row of every table, made with these keywords of `Settings`.
RUNS: dict[str, Keywords] = {
    "Defaults": {},
    "Junction model, re-routing": {"junction_model": "turns", "routing": "reroute"},
    "City preset, no delay in centres": {"preset": "city", "centre_delay": 0},
    "**City preset**": {"preset": "city"},
}


def trials(shared: Path) -> dict[str, tuple[Path, Keywords]]:
    """Give each table's title, its roads, and the keywords that all its runs have."""
    roads = shared / "congestion" / "san_francisco_roads.gpkg"
    zones = shared / "congestion" / "san_francisco_zones.gpkg"
    congestion = {
        "observed": shared / "congestion" / "san_francisco_observed.csv",
        "observed_field": "value",
        "observed_kind": "index",
    }
    people_and_jobs = {
        "origins": zones,
        "origin_field": "people",
        "destinations": zones,
        "destination_field": "jobs",
    }
    counts = {
        "observed": shared / "counts" / "toronto_junctions.csv",
        "observed_field": "value",
        "observed_kind": "counts",
    }
    return {
        "San Francisco, roads alone": (roads, congestion),
        "San Francisco, with people and jobs": (roads, {**congestion, **people_and_jobs}),
        "Toronto, counts at junctions": (shared / "counts" / "toronto_roads.gpkg", counts),
    }


def validated(roads: Path, keywords: Keywords) -> Result:
    """Run the job, as the command does."""
    return run(JOB, Settings(**keywords), FileInputs(str(roads)), Progress(None))


def print_row(label: str, scores: dict[str, Any]) -> None:
    """Print a row of the job's table of scores."""
    cells = [label]
    for measure in MEASURES:
        parts = (scores[measure.key + ending] for ending in ("", "_low", "_high"))
        cells.append(str(spelled(Estimate(*parts))))
    print("|", " | ".join(cells), "|", flush=True)


def print_table(roads: Path, keywords: Keywords) -> None:
    """Print each run's scores, then the last run's baselines, and then each run's verdict."""
    print("| Ranking |", " | ".join(measure.label for measure in MEASURES), "|")
    print("| --- | --: | --: | --: |")
    verdicts = []
    for label, own_keywords in RUNS.items():
        result = validated(roads, {**keywords, **own_keywords})
        model, *baselines, _lead = table_rows(result.layers[SCORES].table)
        print_row(label, model)
        verdicts.append(f"- {label}: {result.notes[-1]}{_over_capacity(result.summary)}")
    for baseline in baselines:
        print_row(f"*No model:* {baseline['name'].lower()}", baseline)
    print("", *verdicts, "", sep="\n")


def _over_capacity(summary: dict[str, Any]) -> str:
    if "signals_over_capacity_pct" not in summary:
        return ""
    return (
        " The count exceeds the capacity at {over_capacity_pct:.0f}% of {place_count} junctions, "
        "and at {signals_over_capacity_pct:.0f}% of {signal_count} signals."
    ).format(**summary)


def main(shared: str, *words: str) -> None:
    """Print the tables."""
    for title, (roads, keywords) in trials(Path(shared)).items():
        if not words or any(word in title for word in words):
            print(f"{title}\n")
            print_table(roads, keywords)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(*sys.argv[1:])
