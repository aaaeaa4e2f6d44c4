"""The paper's Table 1 for several road layers, with a map of each."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import Any, cast

import numpy as np

from ..base.messages import InputError, Note, note
from ..base.progress import Progress
from ..declarations.options import Setting
from ..declarations.settings import LEVELS
from ..files.csv_text import csv_text
from ..files.output_checks import check_new_folder, check_output
from ..files.writing import make_folder, writing
from ..model.solution import Solution
from ..report.maps import hotspot_map
from ..run.file_inputs import FileInputs
from ..run.pipeline import run
from ..run.settings import Settings
from .flags import flag, requested_settings, with_layer

_COLUMNS = {
    "junction_count": "Junctions",
    "link_count": "Links",
    "hotspot_count": "Hotspots",
    "stuck": "Stuck (%)",
    "extra_time": "Extra time (%)",
}


def compare_cities(arguments: Namespace, progress: Progress) -> tuple[dict[str, Any], list[Note]]:
    """Solve each city, and only then write anything. Give each one's figures, and the notes."""
    folder: Path = arguments.output
    settings = requested_settings(arguments).settings
    level = next(level for level in LEVELS if flag(level) == f"--{arguments.level}")
    cities = [_city(text, settings, level) for text in arguments.cities]
    paths = [path for path, _ in cities]
    names = _names(paths)
    if folder.is_dir():
        for file in ("cities.csv", *(f"{name}.svg" for name in names)):
            check_output(folder / file, paths)
    else:
        check_new_folder(folder)

    maps = {}
    summaries = {}
    notes = []
    for number, (name, (path, city_settings)) in enumerate(zip(names, cities)):
        inputs = FileInputs(str(with_layer(str(path), arguments.layer)))
        city_progress = progress.part(number / len(cities), (number + 1) / len(cities))
        solution = cast(Solution, run(arguments.job, city_settings, inputs, city_progress))
        summaries[name] = solution.summary
        maps[name] = hotspot_map(solution.solved, name)
        for item in solution.notes:
            notes.append(Note("{city}: {said}", {"city": name, "said": item}, item.warning))

    make_folder(folder)
    with writing() as drafts:
        for name, picture in maps.items():
            drafts.text(folder / f"{name}.svg", picture)
        drafts.text(folder / "cities.csv", _csv(summaries))
    return summaries, [*notes, note("{table}", table=_markdown(summaries))]


def _city(text: str, settings: Settings, level: Setting) -> tuple[Path, Settings]:
    """Read FILE or FILE=LEVEL."""
    if Path(text).exists():
        return Path(text), settings
    file, _, value = text.rpartition("=")
    if not file or not Path(file).exists():
        cure = "Write FILE or FILE=LEVEL."
        raise InputError("There is no file {path}.", cure=cure, path=file or text)
    if not value:
        return Path(file), settings
    return Path(file), settings.changed({**dict.fromkeys(LEVELS), level: value})


def _names(paths: list[Path]) -> list[str]:
    """Name each city by its file, with a number if two would be alike."""
    stems = [path.name.partition(".")[0] for path in paths]
    caseless = [stem.lower() for stem in stems]  # As Windows and macOS compare files' names.
    return [
        stem if caseless.count(stem.lower()) == 1 else f"{stem}-{number}"
        for number, stem in enumerate(stems, start=1)
    ]


def _csv(summaries: dict[str, Any]) -> str:
    table = {"city": np.array(list(summaries), dtype=object)}
    for key in _COLUMNS:
        table[key] = np.array([summary[key] for summary in summaries.values()])
    return csv_text(table)


def _markdown(summaries: dict[str, Any]) -> str:
    rows = [["City", *_COLUMNS.values()], ["---", *("--:" for _ in _COLUMNS)]]
    for name, summary in summaries.items():
        rows.append([name, *(f"{round(summary[key], 1):,}" for key in _COLUMNS)])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
