"""What each command does."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tqdm import tqdm

from ..fields import CHECK_LAYERS
from ..io.files import TEXT_SUFFIXES, check_output, check_suffix, make_folder, write_text
from ..io.layer_files import file_of
from ..io.layers import check_layer, road_map_of
from ..io.link_tables import Inputs, add_junctions, read_links, write_network
from ..io.results import check_result_path, write_geopackage
from ..io.road_files import build_from_file, read_given, read_lines
from ..messages import warning
from ..plan_settings import WHERE
from ..progress import READ_SHARE, SOLVED_SHARE, Progress
from ..roads.check import check_network
from ..runs import Given, find_hotspots
from ..settings import AREA, ROAD_SETTINGS, Settings, layer_sources
from ..solution import Solution
from ..studies import Findings
from .cities import cities as cities
from .outcome import Outcome, settings_of
from .workers import executor_for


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
    return solve(arguments, progress)


def network(arguments: Namespace, progress: Progress) -> Outcome:
    """Go from a road file to tables of links and junctions, and the layers of its check."""
    folder, settings = arguments.output, settings_of(arguments)
    for name in ("links.csv", "junctions.csv", "check.gpkg") if folder.is_dir() else ():
        check_result_path(folder / name, _inputs(arguments))
    built = build_from_file(arguments.roads, arguments.layer, settings, {}, progress.part(0, 0.7))
    check = check_network(built)
    make_folder(folder)
    progress(0.8, "Writing the results")
    layers = [check_layer(check, declared) for declared in CHECK_LAYERS]
    write_geopackage(folder / "check.gpkg", layers, str(check.notes[-1]))
    write_network(built.network, folder)
    return Outcome(check.summary, check.notes)


def solve(arguments: Namespace, progress: Progress) -> Outcome:
    """Go from tables of links and junctions to a table of results."""
    with _solved(arguments, progress.part(0, SOLVED_SHARE)) as (solution, _):
        return _write(solution, arguments, progress)


def study(arguments: Namespace, progress: Progress) -> Outcome:
    """Solve, and then ask a further question of the solution."""
    job, settings = arguments.job, settings_of(arguments)
    files = {file: path for file in job.files if (path := getattr(arguments, file.key))}
    for file, path in files.items():
        check_suffix(path, file)
        check_output(path, _inputs(arguments))
    first, rest = progress.part(0, 0.15), progress.part(0.15, SOLVED_SHARE)
    if job.solves:
        with _solved(arguments, first) as (solution, given):
            if arguments.output.suffix.lower() == ".gpkg":
                road_map_of(solution.network)
            findings = job.run_study(solution, settings, given, rest)
    else:
        check_result_path(arguments.output, _inputs(arguments))
        given = read_given(layer_sources(settings))
        roads = build_from_file(arguments.roads, arguments.layer, settings, given, first).network
        findings = job.run_study(roads, settings, given, rest)
    outcome = _write(findings, arguments, progress)
    for file, path in files.items():
        write_text(path, getattr(findings, file.key))
    return outcome


def _inputs(arguments: Namespace) -> list[Path]:
    settings = settings_of(arguments)
    files = [
        arguments.roads,
        getattr(arguments, "junctions", None),
        *layer_sources(settings).values(),
    ]
    return [file_of(x) for x in (*files, settings.fitted_demand, settings.class_capacity) if x]


@contextmanager
def _solved(arguments: Namespace, progress: Progress) -> Iterator[tuple[Solution, Given]]:
    """Solve, and keep any workers for what follows."""
    settings = settings_of(arguments)
    check_result_path(arguments.output, _inputs(arguments))
    given = read_given(layer_sources(settings))
    if settings.where:
        given = {**given, WHERE: read_lines(arguments.roads, arguments.layer, settings.where)}
    inputs = _read_network(arguments, settings, given, progress.part(0, READ_SHARE))
    with executor_for(arguments.workers, arguments.scheduler) as executor:
        solution = find_hotspots(
            inputs.network,
            settings,
            given,
            progress.part(READ_SHARE, 1),
            demand=inputs.demand,
            capacity=inputs.capacity,
            executor=executor,
        )
        yield solution, given


def _read_network(
    arguments: Namespace, settings: Settings, given: Given, progress: Progress
) -> Inputs:
    path, junctions = arguments.roads, getattr(arguments, "junctions", None)
    if path.suffix.lower() in TEXT_SUFFIXES and arguments.command != "hotspots":
        roads = read_links(path)
        if unused := [x for x in (*ROAD_SETTINGS, AREA) if getattr(settings, x.key) != x.default]:
            roads.notes += (warning("Ignored {flags}: a table has no road lines.", flags=unused),)
    else:
        roads = build_from_file(path, arguments.layer, settings, given, progress).network
    return add_junctions(roads, junctions, settings.capacity) if junctions else Inputs(roads)


def _write(result: Solution | Findings, arguments: Namespace, progress: Progress) -> Outcome:
    progress(SOLVED_SHARE, "Writing the results")
    result.write(arguments.output)
    return Outcome(result.summary, result.notes)
