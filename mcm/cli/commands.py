"""What each command does."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ..io.files import check_output, unwritable
from ..io.link_tables import Inputs, add_junctions, read_links, write_network
from ..io.results import check_result_path
from ..io.road_files import read_roads
from ..messages import Note, note
from ..model import find_hotspots
from ..network import Network
from ..progress import READ_SHARE, SOLVED_SHARE, Progress
from ..settings import MODEL_SETTINGS, Settings
from .workers import executor_for

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt")


@dataclass(frozen=True)
class Outcome:
    """What to print. The last note sums up."""

    summary: dict[str, Any]
    notes: Sequence[Note]


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Draw a bar on standard error, if that is a terminal."""
    layout = "{percentage:3.0f}% |{bar:30}| {elapsed} {desc}"
    with tqdm(total=1.0, bar_format=layout, leave=False, disable=None, miniters=0) as bar:

        def show(done: float, step: str) -> None:
            bar.set_description_str(step, refresh=False)
            bar.update(done - bar.n)

        yield Progress(show)


def hotspots(arguments: Namespace, progress: Progress) -> Outcome:
    """Go from a road file to result layers."""
    settings = _settings(arguments)
    check_result_path(arguments.output, [arguments.roads])
    roads = _read_roads(arguments.roads, arguments, progress.part(0, READ_SHARE))
    return _solve(Inputs(roads), settings, arguments, progress)


def network(arguments: Namespace, progress: Progress) -> Outcome:
    """Go from a road file to tables of links and junctions."""
    folder = arguments.output
    for name in ("links.csv", "junctions.csv") if folder.is_dir() else ():
        check_output(folder / name, [arguments.roads])
    roads = _read_roads(arguments.roads, arguments, progress)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise unwritable(folder, error.strerror) from None
    write_network(roads, folder)
    counts = {"junction_count": len(roads.ids), "link_count": len(roads.tails)}
    found = note("The network has {junction_count:,} junctions and {link_count:,} links.", **counts)
    return Outcome(counts, [*roads.notes, found])


def solve(arguments: Namespace, progress: Progress) -> Outcome:
    """Go from tables of links and junctions to a table of results."""
    settings = _settings(arguments)
    links, junctions = arguments.links, arguments.junctions
    check_result_path(arguments.output, [links, junctions or links])
    if links.suffix.lower() in _TABLE_SUFFIXES:
        roads = read_links(links)
    else:
        roads = _read_roads(links, arguments, progress.part(0, READ_SHARE))
    inputs = add_junctions(roads, junctions, settings.capacity) if junctions else Inputs(roads)
    return _solve(inputs, settings, arguments, progress)


def _settings(arguments: Namespace) -> Settings:
    return Settings(**{item.key: getattr(arguments, item.key) for item in MODEL_SETTINGS})


def _read_roads(path: Path, arguments: Namespace, progress: Progress) -> Network:
    return read_roads(path, layer=arguments.layer, progress=progress)


def _solve(inputs: Inputs, settings: Settings, arguments: Namespace, progress: Progress) -> Outcome:
    with executor_for(arguments.workers, arguments.scheduler) as executor:
        solution = find_hotspots(
            inputs.network,
            settings,
            progress.part(READ_SHARE, SOLVED_SHARE),
            demand=inputs.demand,
            capacity=inputs.capacity,
            executor=executor,
        )
    progress(SOLVED_SHARE, "Writing the results")
    solution.write(arguments.output)
    return Outcome(solution.summary, solution.notes)
