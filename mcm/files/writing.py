"""The one way in which files are written: as drafts, which take their places only when whole."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ..base.messages import Note
from .geopackage.merging import PackageDraft, merging
from .geopackage.ownership import has_content
from .output_checks import (
    check_output,
    check_place,
    check_replaceable,
    cut_short,
    explaining_failure,
    in_use,
    make_draft_folder,
    parts_of,
    real_path,
    same_file,
)


class Drafts:
    """The outputs of one run, each in a hidden folder beside its place. See `writing`."""

    def __init__(self, cleanup: ExitStack) -> None:
        self.notes: list[Note] = []  # On what the files lack, and on earlier results in them.
        self._cleanup = cleanup
        self._files: dict[Path, Path] = {}  # The draft of each.
        self._copied: dict[Path, int] = {}  # When each was last changed, as we copied it.
        self._packages: list[PackageDraft] = []

    def text(self, path: Path, text: str) -> None:
        """Draft a text file, and read it back."""
        data = text.encode("utf-8", "backslashreplace")  # A file's name may not be Unicode.
        draft = self.file(path)
        with explaining_failure(path):
            draft.write_bytes(data)
            if draft.read_bytes() != data:
                raise cut_short(path)

    def file(self, path: Path, keep_content: bool = False) -> Path:
        """Give the name under which to draft a file. Files written beside it go with it.

        The caller reads it back. The draft starts as a copy with `keep_content`, and otherwise
        any earlier file goes, even if nothing is written.
        """
        for drafted, draft in self._files.items():
            if real_path(drafted) == real_path(path):
                return draft
        check_output(path)
        draft = self._new_folder(path) / path.name
        self._files[path] = draft
        if keep_content and has_content(path):
            with explaining_failure(path):
                self._copied[path] = path.stat().st_mtime_ns
                shutil.copyfile(path, draft)
        return draft

    def drafted_geopackage(self, path: Path) -> PackageDraft | None:
        """Give the draft of a GeoPackage, if one was begun."""
        return next((draft for draft in self._packages if same_file(draft.path, path)), None)

    def geopackage(self, path: Path) -> PackageDraft:
        """Give the draft of the layers that a GeoPackage is to gain."""
        if package := self.drafted_geopackage(path):
            return package
        check_place(path)
        draft = self._new_folder(path) / "new.gpkg"  # Older GDAL cuts a name short at “#”.
        self._packages.append(PackageDraft(path, draft))
        return self._packages[-1]

    def _new_folder(self, path: Path) -> Path:
        with explaining_failure(path):
            folder = make_draft_folder(path)
        self._cleanup.callback(shutil.rmtree, folder, ignore_errors=True)
        with suppress(OSError):  # The output may be private. Not every disk keeps rights.
            folder.chmod(folder.stat().st_mode & ~0o077)
        return folder

    def put_in_place(self) -> None:
        """Change every output, or none."""
        for package in self._packages:
            package.finish()
        moves = [move for path, draft in self._files.items() for move in _moves(path, draft)]

        # A database's commit cannot be undone, so the commits come last, as this block ends.
        with ExitStack() as undo, ExitStack() as transactions:
            for package in self._packages:
                if has_content(package.path):
                    self.notes += transactions.enter_context(merging(package))
                else:
                    moves.append((package.path, package.file))
            for path, draft in moves:
                undo.enter_context(self._replacing(path, draft))

    @contextmanager
    def _replacing(self, path: Path, draft: Path | None) -> Iterator[None]:
        """Put a draft, or nothing, in a file's place. Put the old one back if the block fails."""
        check_replaceable(path)
        file = real_path(path)
        backup = None
        with explaining_failure(path):
            if path in self._copied and self._copied[path] != file.stat().st_mtime_ns:
                raise in_use(path)
            if file.exists():
                backup = self._new_folder(path) / "earlier"
                shutil.copy2(file, backup)
            if draft:
                _flush(draft)
            if draft and backup:
                _pass_on_rights(file, draft)
        try:
            with explaining_failure(path):
                _move(draft, file)
            yield
        except BaseException:
            with suppress(OSError):  # As where the move itself was refused.
                _move(backup, file)
            raise


def _moves(path: Path, draft: Path) -> list[tuple[Path, Path | None]]:
    """Pair each file of an output with its draft, or with None if it is only left from before."""
    drafted = {path.with_name(file.name): file for file in sorted(draft.parent.iterdir())}
    left_over = [
        part
        for part in parts_of(path)
        if part.exists() and not any(same_file(part, file) for file in drafted)
    ]
    return [*((part, None) for part in left_over), *drafted.items()]


def _move(source: Path | None, file: Path) -> None:
    if source:
        source.replace(file)
    else:
        file.unlink(missing_ok=True)


def _flush(draft: Path) -> None:
    """Wait for the disk, which may only now say that it is full."""
    if draft.is_file():
        with draft.open("r+b") as file:
            os.fsync(file.fileno())


def _pass_on_rights(file: Path, draft: Path) -> None:
    """Let those who could use a file use its successor, as far as we and the disk can."""
    earlier = file.stat()
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(draft, -1, earlier.st_gid)
            os.chown(draft, earlier.st_uid, -1)
    with suppress(OSError):
        shutil.copystat(file, draft)
        os.utime(draft)


@contextmanager
def writing() -> Iterator[Drafts]:
    """Collect drafts, and put them in place if the block succeeds. Nothing else is left behind."""
    with ExitStack() as cleanup:
        drafts = Drafts(cleanup)
        yield drafts
        drafts.put_in_place()


def write_text(path: Path, text: str) -> None:
    """Write one text file, whole or not at all."""
    with writing() as drafts:
        drafts.text(path, text)


def make_folder(folder: Path) -> None:
    """Make a folder for outputs, if it is not there."""
    with explaining_failure(folder):
        folder.mkdir(parents=True, exist_ok=True)
