"""The paper's Table 1 for several road layers, with a map of each."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..base.messages import InputError, Note, note
from ..base.progress import Progress
from ..declarations.settings import LEVELS, Settings, layer_sources
from ..files.writing import check_output, make_folder, replacing, write_csv, write_text
from ..report.maps import hotspot_map
from ..roads.reading import build_from_file, read_given
from ..run.pipeline import find_hotspots
from .outcome import Outcome, recipe_of

_COLUMNS = {
    "junction_count": "Junctions",
    "link_count": "Links",
    "hotspot_count": "Hotspots",
    "stuck": "Stuck (%)",
    "extra_time": "Extra time (%)",
}


def cities(arguments: Namespace, progress: Progress) -> Outcome:
    """Solve each city, and only then write anything."""
    jobs = [
        _city(text, recipe_of(arguments).settings, arguments.level) for text in arguments.cities
    ]
    names = [path.name.partition(".")[0] for path, _ in jobs]
    names = [x if names.count(x) == 1 else f"{x}-{n + 1}" for n, x in enumerate(names)]
    if arguments.output.is_dir():
        check_output(arguments.output / "cities.csv", [path for path, _ in jobs])
    maps, summaries = {}, {}
    notes: list[Note] = []
    for number, (name, (path, settings)) in enumerate(zip(names, jobs)):
        part = progress.part(number / len(jobs), (number + 1) / len(jobs))
        given = read_given(layer_sources(settings))
        network = build_from_file(path, arguments.layer, settings, given, part.part(0, 0.2)).network
        solution = find_hotspots(network, settings, given, part.part(0.2, 1))
        summaries[name], maps[name] = solution.summary, hotspot_map(solution, name)
        notes += [
            Note("{city}: {said}", {"city": name, "said": x}, x.warning) for x in solution.notes
        ]
    make_folder(arguments.output)
    for name, picture in maps.items():
        write_text(arguments.output / f"{name}.svg", picture)
    table = {key: np.array([summary[key] for summary in summaries.values()]) for key in _COLUMNS}
    with replacing(arguments.output / "cities.csv") as scratch:
        write_csv(scratch, {"city": np.array(names, dtype=object), **table})
    lines = [f"| City | {' | '.join(_COLUMNS.values())} |", "| --- |" + " --: |" * len(_COLUMNS)]
    for name, summary in summaries.items():
        cells = (f"{round(summary[key], 1):,}" for key in _COLUMNS)
        lines.append(f"| {name} | {' | '.join(cells)} |")
    return Outcome(summaries, [*notes, note("{table}", table="\n".join(lines))])


def _city(text: str, settings: Settings, level: str) -> tuple[Path, Settings]:
    """Read FILE or FILE=LEVEL."""
    name, _, value = (text, "", "") if Path(text).exists() else text.rpartition("=")
    if not Path(name or text).exists():
        raise InputError(
            "There is no file {path}.", cure="Write FILE or FILE=LEVEL.", path=name or text
        )
    if not value:
        return Path(name), settings
    levels = {**dict.fromkeys(key.key for key in LEVELS), level.replace("-", "_"): value}
    return Path(name), replace(settings, **levels)  # type: ignore[arg-type]
