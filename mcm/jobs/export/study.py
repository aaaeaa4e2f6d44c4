"""Give a run's network, flows and trips in the formats that transport modellers exchange."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np

from ...base.arguments import check_optional_paths
from ...base.messages import Note, note, rounded, warning
from ...base.progress import Callback, Progress
from ...declarations.options import FileOutput
from ...files.csv_text import csv_text
from ...files.layer_files import read_only_layer
from ...files.output_checks import check_suffix
from ...files.writing import Drafts, writing
from ...formats.omx_writing import draft_omx
from ...geometry.features import Features
from ...geometry.wkb import point_shapes
from ...model.narrative import describe
from ...model.result import FileDrafter, Findings, on_map
from ...model.solution import Solution, solved_of
from ...model.solved import Solved
from ...network.network import shapes_of
from .gmns_tables import gmns_tables, whole_numbers
from .job import GMNS, MATRIX_ZONE_FIELD, MATRIX_ZONES, OMX, ZONE_POINTS
from .zone_trips import ZoneTrips, zone_trips


def export(
    solution: Solution,
    *,
    gmns: str | os.PathLike[str] | None = None,
    omx: str | os.PathLike[str] | None = None,
    zones: str | os.PathLike[str] | None = None,
    zone_field: str | None = None,
    progress: Callback = None,
) -> Findings:
    """Write a solution for other tools.

    Parameters
    ----------
    solution
        Of a network from roads.
    gmns
        A link.csv. node.csv, config.csv and demand.csv are written beside it.
    omx
        An .omx, for the trips between zones.
    zones, zone_field
        A file of polygons or points, and the field of their ids. None: the zones of the trip
        table, or else each junction is a zone.
    progress
        Called with the share done and the step's name. Raise from it to cancel.

    Returns
    -------
    The table `zone_points`.
    """
    check_optional_paths(gmns=gmns, omx=omx, zones=zones)
    paths = {file: Path(path) for file, path in ((GMNS, gmns), (OMX, omx)) if path}
    for file, path in paths.items():
        check_suffix(path, file)
    findings = study(
        solved_of(solution),
        matrix_zones=read_only_layer(zones, MATRIX_ZONES.geometry) if zones else None,
        matrix_zone_field=MATRIX_ZONE_FIELD.check(zone_field),
        progress=Progress(progress),
    )
    with writing() as drafts:
        for file, path in paths.items():
            findings.draft_file(drafts, file, path)
    return findings


def study(
    today: Solved,
    *,
    matrix_zones: Features | None,
    matrix_zone_field: str | None,
    progress: Progress,
) -> Findings:
    """Add up the trips by zones. The files are made only if they are asked for."""
    network = today.case.given_network
    shapes = shapes_of(network)
    notes = describe(today)
    zones = zone_trips(today, matrix_zones, matrix_zone_field, notes, progress)
    numbers = whole_numbers(zones.ids)
    table = {
        "zone": numbers,
        "zone_id": np.array(zones.ids, dtype=object),
        "leaving": np.ravel(zones.trips.sum(axis=1)),
        "arriving": np.ravel(zones.trips.sum(axis=0)),
    }
    layer = on_map(ZONE_POINTS, network, table, lambda: point_shapes(zones.shares.T @ shapes.xy))

    def draft_gmns(drafts: Drafts, path: Path) -> None:
        for file, one_table in zip(GMNS.paths(path), gmns_tables(today, zones)):
            drafts.text(file, csv_text(one_table))
        drafts.notes += _shared_junction_notes(zones)

    files: dict[FileOutput, FileDrafter] = {
        GMNS: draft_gmns,
        OMX: lambda drafts, path: draft_omx(drafts, path, zones.trips, numbers, zones.ids),
    }
    total = float(zones.trips.sum())
    sentence = note(
        "The matrix has {trips} trips an hour among {count:# zone|# zones}. {gmns} and {omx} name "
        "the files to write.",
        trips=rounded(total),
        count=len(numbers),
        gmns=GMNS,
        omx=OMX,
    )
    summary = {"zone_count": len(numbers), "matrix_trips": total}
    return Findings(network, [layer], summary, [*notes, sentence], files)


def _shared_junction_notes(zones: ZoneTrips) -> list[Note]:
    shared_count = int((zones.shares.getnnz(axis=1) > 1).sum())
    if not shared_count:
        return []
    template = (
        "{count:# junction is|# junctions are} in several zones, and node.csv gives each only one. "
        "A zone with no junction of its own has no node there."
    )
    return [warning(template, count=shared_count)]
