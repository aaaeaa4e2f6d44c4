"""What each command does."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ..base.messages import warning
from ..base.progress import READ_SHARE, SOLVED_SHARE, Progress, first_solution_share
from ..declarations.catalogue import REPORT
from ..declarations.fields import CHECK_LAYERS
from ..declarations.options import FileOutput
from ..declarations.plan_settings import WHERE
from ..declarations.settings import AREA, ROAD_SETTINGS, input_files, layer_sources
from ..files.layer_files import file_of
from ..files.map_layers import check_layer, shapes_of
from ..files.result_files import check_result_path, write_geopackage
from ..files.writing import TEXT_SUFFIXES, check_output, check_suffix, make_folder, write_text
from ..formats.link_tables import Inputs, add_junctions, read_links, write_network
from ..jobs.check.study import check_network
from ..roads.reading import build_from_file, read_given, read_lines
from ..run.pipeline import Given, file_texts, find_hotspots
from ..run.saved_settings import SavedSettings
from .outcome import Outcome, recipe_of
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


def network(arguments: Namespace, progress: Progress) -> Outcome:
    """Go from a road file to tables of links and junctions, and the layers of its check."""
    folder, recipe = arguments.output, recipe_of(arguments)
    for name in ("links.csv", "junctions.csv", "check.gpkg") if folder.is_dir() else ():
        check_result_path(folder / name, _inputs(recipe))
    built = build_from_file(str(recipe.roads), None, recipe.settings, {}, progress.part(0, 0.7))
    check = check_network(built)
    make_folder(folder)
    progress(0.8, "Writing the results")
    layers = [check_layer(check, declared) for declared in CHECK_LAYERS]
    saved = recipe.to_json(arguments.job.options)
    write_geopackage(folder / "check.gpkg", layers, str(check.notes[-1]), saved)
    write_network(built.network, folder)
    return Outcome(check.summary, check.notes)


def run(arguments: Namespace, progress: Progress) -> Outcome:
    """Read the network, solve it, ask any further question, and only then write."""
    job, recipe, output = arguments.job, recipe_of(arguments), arguments.output
    settings, files = recipe.settings, _files(arguments, recipe)
    check_result_path(output, _inputs(recipe))
    given = read_given(layer_sources(settings))
    if settings.where:
        given = {**given, WHERE: read_lines(str(recipe.roads), None, settings.where)}
    solved = first_solution_share(study=bool(job.study), report=REPORT in files)
    first, rest = progress.part(0, solved), progress.part(solved, SOLVED_SHARE)
    takes_tables = job.solves and arguments.command != "hotspots"
    inputs = _read_network(recipe, given, takes_tables, first.part(0, READ_SHARE))
    if output.suffix.lower() == ".gpkg":
        shapes_of(inputs.network)
    found: Any = inputs.network
    with executor_for(*(getattr(arguments, x, None) for x in ("workers", "scheduler"))) as executor:
        if job.solves:
            own: dict[str, Any] = {
                "demand": inputs.demand,
                "capacity": inputs.capacity,
                "executor": executor,
            }
            found = find_hotspots(found, settings, given, first.part(READ_SHARE, 1), **own)
        if job.study:
            found = job.run_study(found, settings, given, rest)
        texts = file_texts(found, files, settings, file_of(str(recipe.roads)).name, rest)
    progress(SOLVED_SHARE, "Writing the results")
    found._recipe = recipe.to_json(job.options)
    found.write(output)
    for file, path in files.items():
        write_text(path, texts[file])
    return Outcome(found.summary, found.notes)


def _files(arguments: Namespace, recipe: SavedSettings) -> dict[FileOutput, Path]:
    files = {file: path for file in arguments.job.files if (path := getattr(arguments, file.key))}
    for file, path in files.items():
        check_suffix(path, file)
        check_output(path, [*_inputs(recipe), *filter(None, [arguments.settings])])
    return files


def _inputs(recipe: SavedSettings) -> list[Path]:
    sources = (recipe.roads, recipe.junctions, *input_files(recipe.settings))
    return [file_of(source) for source in sources if source]


def _read_network(
    recipe: SavedSettings, given: Given, takes_tables: bool, progress: Progress
) -> Inputs:
    source, settings = str(recipe.roads), recipe.settings
    if takes_tables and file_of(source).suffix.lower() in TEXT_SUFFIXES:
        roads = read_links(file_of(source))
        if unused := [x for x in (*ROAD_SETTINGS, AREA) if getattr(settings, x.key) != x.default]:
            roads.notes += (warning("Ignored {flags}: a table has no road lines.", flags=unused),)
    else:
        roads = build_from_file(source, None, settings, given, progress).network
    if recipe.junctions:
        return add_junctions(roads, Path(recipe.junctions), settings.capacity)
    return Inputs(roads)
