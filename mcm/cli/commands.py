"""What each command does."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Callable

from tqdm import tqdm

from .. import studies
from ..fields import CHECK_LAYERS
from ..io.files import check_chart, check_output, make_folder, write_text
from ..io.layers import check_layer, road_map_of
from ..io.link_tables import Inputs, add_junctions, read_links, write_network
from ..io.results import check_result_path, write_geopackage
from ..io.road_files import build_from_file
from ..messages import warning
from ..model import find_hotspots
from ..options import Setting
from ..progress import READ_SHARE, SOLVED_SHARE, Progress
from ..roads.build import Built
from ..roads.check import check_network
from ..settings import AREA, ROAD_SETTINGS
from ..solution import Solution
from ..studies import Findings
from ..studies.simulation import simulate_with
from .cities import cities as cities
from .outcome import Outcome, settings_of
from .workers import executor_for

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt")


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
    check_result_path(arguments.output, _inputs(arguments))
    roads = _build(arguments.roads, arguments, progress.part(0, READ_SHARE)).network
    return _write(_solve(Inputs(roads), arguments, progress), arguments, progress)


def network(arguments: Namespace, progress: Progress) -> Outcome:
    """Go from a road file to tables of links and junctions, and the layers of its check."""
    folder = arguments.output
    for name in ("links.csv", "junctions.csv", "check.gpkg") if folder.is_dir() else ():
        check_result_path(folder / name, _inputs(arguments))
    built = _build(arguments.roads, arguments, progress.part(0, 0.7))
    check = check_network(built)
    make_folder(folder)
    progress(0.8, "Writing the results")
    layers = [check_layer(check, declared) for declared in CHECK_LAYERS]
    write_geopackage(folder / "check.gpkg", layers, str(check.notes[-1]))
    write_network(built.network, folder)
    return Outcome(check.summary, check.notes)


def solve(arguments: Namespace, progress: Progress) -> Outcome:
    """Go from tables of links and junctions to a table of results."""
    return _write(_solve_tables(arguments, progress), arguments, progress)


def simulate(arguments: Namespace, progress: Progress) -> Outcome:
    """Solve, and then simulate the same trips."""
    return _study(arguments, progress, partial(simulate_with, settings=settings_of(arguments)))


def sweep(arguments: Namespace, progress: Progress) -> Outcome:
    """Solve, and then raise the demand."""
    return _study(arguments, progress, partial(studies.sweep, ceiling=arguments.ceiling))


def periods(arguments: Namespace, progress: Progress) -> Outcome:
    """Solve each period of a daily profile."""
    return _study(arguments, progress, partial(studies.periods, profile=arguments.profile_table))


def cordon(arguments: Namespace, progress: Progress) -> Outcome:
    """Solve each period of a cordon's counts."""
    options = {key: getattr(arguments, key) for key in ("counts", "gates", "background")}
    return _study(arguments, progress, partial(studies.cordon, outline=arguments.cordon, **options))


def _study(arguments: Namespace, progress: Progress, study: Callable[..., Findings]) -> Outcome:
    chart = getattr(arguments, "chart", None)
    if chart:
        check_chart(chart)
        check_output(chart, _inputs(arguments))
    solution = _solve_tables(arguments, progress.part(0, 0.15))
    if arguments.output.suffix.lower() == ".gpkg":
        road_map_of(solution.network)
    findings = study(solution, progress=progress.part(0.15, SOLVED_SHARE))
    outcome = _write(findings, arguments, progress)
    if chart:
        write_text(chart, findings.chart)
    return outcome


def _inputs(arguments: Namespace) -> list[Path]:
    keys = ("roads", "links", "junctions", "area", "cordon", "gates", "counts", "profile_table")
    return [Path(path) for key in keys if (path := getattr(arguments, key, None))]


def _solve_tables(arguments: Namespace, progress: Progress) -> Solution:
    settings = settings_of(arguments)
    links, junctions = arguments.links, arguments.junctions
    check_result_path(arguments.output, _inputs(arguments))
    if links.suffix.lower() in _TABLE_SUFFIXES:
        roads = read_links(links)
        unused: list[Setting] = [x for x in ROAD_SETTINGS if getattr(settings, x.key) != x.default]
        unused += [AREA] if arguments.area else []
        if unused:
            roads.notes += (warning("Ignored {flags}: a table has no road lines.", flags=unused),)
    else:
        roads = _build(links, arguments, progress.part(0, READ_SHARE)).network
    inputs = add_junctions(roads, junctions, settings.capacity) if junctions else Inputs(roads)
    return _solve(inputs, arguments, progress)


def _build(path: Path, arguments: Namespace, progress: Progress) -> Built:
    area = getattr(arguments, "area", None)
    return build_from_file(path, arguments.layer, settings_of(arguments), area, progress)


def _solve(inputs: Inputs, arguments: Namespace, progress: Progress) -> Solution:
    with executor_for(arguments.workers, arguments.scheduler) as executor:
        return find_hotspots(
            inputs.network,
            settings_of(arguments),
            progress.part(READ_SHARE, SOLVED_SHARE),
            demand=inputs.demand,
            capacity=inputs.capacity,
            executor=executor,
        )


def _write(result: Solution | Findings, arguments: Namespace, progress: Progress) -> Outcome:
    progress(SOLVED_SHARE, "Writing the results")
    result.write(arguments.output)
    return Outcome(result.summary, result.notes)
