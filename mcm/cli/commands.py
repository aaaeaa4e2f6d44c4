"""Check where a command is to write, run its job, and only then write."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tqdm import tqdm

from ..base.messages import InputError
from ..base.progress import RUN_SHARE, Progress
from ..declarations.job import REPORT, Job
from ..declarations.options import FileOutput
from ..files.output_checks import check_new_folder, check_output, check_suffix, same_file
from ..files.result_files import check_result_path
from ..files.writing import Drafts, make_folder, writing
from ..formats.link_tables import draft_network
from ..model.result import Result
from ..network.network import no_geometry
from ..run.file_inputs import FileInputs, input_files
from ..run.pipeline import run
from ..run.saved_settings import SavedSettings
from .flags import requested_settings
from .workers import executor_for

_WRITING = "Writing the results"


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Draw a bar on standard error, if that is a terminal."""
    layout = "{percentage:3.0f}% |{bar:30}| {elapsed} {desc}"
    with tqdm(total=1.0, bar_format=layout, leave=False, disable=None, miniters=0) as bar:

        def show(done: float, step: str) -> None:
            bar.set_description_str(step, refresh=False)
            bar.update(done - bar.n)

        yield Progress(show)


def run_job(arguments: Namespace, progress: Progress) -> Result:
    """Run a job whose output is a GeoPackage, a CSV file or its main file."""
    job: Job = arguments.job
    output: Path = arguments.output
    requested = requested_settings(arguments)
    inputs = _inputs(requested, arguments)
    protected = input_files(job, requested)
    files = _checked_files(arguments, protected)
    made = [layer for layer in job.layers if layer.is_made_with(requested.settings)]
    writes_layers = not (job.main_file and output.suffix.lower() == job.main_file.suffix)
    if writes_layers:
        check_result_path(output, made, protected)
    elif job.main_file:
        check_output(output, [*protected, *filter(None, [arguments.settings])])
        if job.main_file in files:
            raise InputError(
                "{setting} names the same thing as the output.",
                cure="Leave it out.",
                setting=job.main_file,
            )
        files[job.main_file] = output
    if output.suffix.lower() == ".gpkg" and not inputs.has_road_lines(requested.settings):
        raise no_geometry()

    with executor_for(arguments.workers, arguments.scheduler) as executor:
        run_progress = progress.part(0.0, RUN_SHARE)
        result = run(
            job, requested.settings, inputs, run_progress, report=REPORT in files, executor=executor
        )
    progress(RUN_SHARE, _WRITING)
    with writing() as drafts:
        if writes_layers:
            result.draft(drafts, output)
        for file, path in files.items():
            result.draft_file(drafts, file, path)
    return _with_notes_of(drafts, result)


def export_network(arguments: Namespace, progress: Progress) -> Result:
    """Go from a road file to a folder with tables of links and junctions, and their check."""
    folder: Path = arguments.output
    requested = requested_settings(arguments)
    inputs = _inputs(requested, arguments)
    if folder.is_dir():
        protected = input_files(arguments.job, requested)
        check_output(folder / "links.csv", protected)
        check_output(folder / "junctions.csv", protected)
        check_result_path(folder / "check.gpkg", arguments.job.layers, protected)
    else:
        check_new_folder(folder)

    result = run(arguments.job, requested.settings, inputs, progress.part(0.0, 0.8))
    make_folder(folder)
    progress(0.8, _WRITING)
    with writing() as drafts:
        result.draft(drafts, folder / "check.gpkg")
        draft_network(drafts, result.network, folder)
    return _with_notes_of(drafts, result)


def _with_notes_of(drafts: Drafts, result: Result) -> Result:
    *details, sentence = result.notes
    result.notes = (*details, *drafts.notes, sentence)
    return result


def _inputs(requested: SavedSettings, arguments: Namespace) -> FileInputs:
    if requested.roads is None:
        raise InputError("No roads are given.", cure="Name their file after the command.")
    return FileInputs(
        requested.roads,
        requested.junctions,
        takes_networks=arguments.takes_networks,
        prefers_table=arguments.command == "solve",
    )


def _checked_files(arguments: Namespace, protected: list[Path]) -> dict[FileOutput, Path]:
    """Give the further files that were asked for, such as a chart."""
    if arguments.settings:
        protected = [*protected, arguments.settings]
    files = {}
    for file in arguments.job.files:
        path = getattr(arguments, file.key)
        if path:
            check_suffix(path, file)
            for written in file.paths(path):
                check_output(written, protected)
            _refuse_one_name_for_two(file, path, arguments.output)
            files[file] = path
    return files


def _refuse_one_name_for_two(file: FileOutput, path: Path, output: Path) -> None:
    if any(same_file(written, output) for written in file.paths(path)):
        raise InputError(
            "{setting} would be written to {output} too, and only one would remain.",
            cure="Give the output another name.",
            setting=file,
            output=output,
        )
