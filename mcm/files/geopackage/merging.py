"""Read a draft back, and move its layers into an existing GeoPackage."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from ...base.messages import InputError, Note, note, some, warning
from ...declarations.layers import Layer
from ..output_checks import cut_short
from .database import Database, opened
from .ownership import check_tables, results_in
from .styles import save_style
from .tables import copy_layer, drop_layer, keeping_its_place


@dataclass(frozen=True)
class DraftLayer:
    """What a table of a draft should hold, and how it is drawn."""

    declared: Layer
    row_count: int
    style: str


@dataclass
class PackageDraft:
    """The layers that a GeoPackage is to gain. Whoever writes one to `file` lists it here."""

    path: Path
    file: Path
    layers: dict[str, DraftLayer] = field(default_factory=dict)  # By the name of the table.
    outdated: set[str] = field(default_factory=set)  # Names of earlier results that are to go.

    def finish(self) -> None:
        """Read the layers back, and style them."""
        row_counts = {table: layer.row_count for table, layer in self.layers.items()}
        check_draft(self.file, self.path, row_counts)
        with opened(self.file, self.path) as draft:
            draft.run("BEGIN")
            for table, layer in self.layers.items():
                save_style(draft, table, layer.style)
            draft.run("COMMIT")


def check_draft(file: Path, path: Path, row_counts: Mapping[str, int]) -> None:
    """Refuse the draft of `path` if its tables lack rows: GDAL does not report every failure."""
    try:
        with opened(file, path) as draft:
            is_whole = _is_whole(draft, row_counts)
    except InputError:
        is_whole = False
    if not is_whole:
        raise cut_short(path)


def _is_whole(draft: Database, row_counts: Mapping[str, int]) -> bool:
    if draft.values("PRAGMA quick_check") != ["ok"]:
        return False
    for table, row_count in row_counts.items():
        if draft.count(table) != row_count:
            return False
        # GDAL makes the index as it closes the file, and a map shows only what that lists.
        is_drawn = row_count and draft.geometry_column(table)
        if is_drawn and not draft.count(draft.spatial_index(table)):
            return False
    return True


@contextmanager
def merging(package: PackageDraft) -> Iterator[list[Note]]:
    """Copy the layers over, and commit if the block succeeds. Give notes on earlier results."""
    path = package.path
    with opened(path, path) as target, opened(package.file, path) as draft:
        target.run("BEGIN EXCLUSIVE")  # So that no reader can hold up the commit.
        declared = {table: layer.declared for table, layer in package.layers.items()}
        check_tables(target, path, declared)

        new_names = {table.lower() for table in package.layers}
        earlier = [table for table in results_in(target) if table.lower() not in new_names]
        removed = [table for table in earlier if table in package.outdated]
        kept = [table for table in earlier if table not in package.outdated]
        for table in removed:
            drop_layer(target, table)
        for table, layer in package.layers.items():
            with keeping_its_place(target, table):
                drop_layer(target, table)
                copy_layer(draft, target, table)
            save_style(target, table, layer.style)

        yield _notes(path, removed, kept)
        target.run("COMMIT")


def _notes(path: Path, removed: list[str], kept: list[str]) -> list[Note]:
    notes = []
    if removed:
        template = "Removed from {file}, as outdated by this run: {layers}."
        notes.append(note(template, file=path.name, layers=some(removed)))
    if kept:
        template = "{file} also holds results of an earlier run: {layers}."
        notes.append(warning(template, file=path.name, layers=some(kept)))
    return notes
