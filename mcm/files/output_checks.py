"""Find out, before any work is done, whether an output can be written."""

from __future__ import annotations

import errno
import os
import secrets
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..base.arguments import check_path
from ..base.messages import InputError
from ..declarations.options import FileOutput

# With the indexes that other programs add, which would be wrong for new features.
_SHAPEFILE_SUFFIXES = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qpj", ".qix", ".sbn", ".sbx")
_NO_ROOM = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)
_WINDOWS_FILE_IN_USE = (32, 33)


def unwritable(path: object, reason: object) -> InputError:
    """Make the error for an output that cannot be written."""
    return InputError(
        "{path} cannot be written ({reason}).",
        cure="See that its folder exists, that you may write to it and that the disk has room, or "
        "choose another file.",
        path=path,
        reason=reason,
    )


def cut_short(path: Path) -> InputError:
    """Make the error for a draft that is not whole, though its writer reported no failure."""
    return unwritable(path, "it does not read back as it was written")


def in_use(path: Path) -> InputError:
    """Make the error for an output that another program holds."""
    return InputError(
        "{path} cannot be written, as it is open in another program.",
        cure="Close it there (in QGIS, remove its layers), or choose another file.",
        path=path,
    )


@contextmanager
def explaining_failure(path: Path) -> Iterator[None]:
    """Turn what the operating system refuses into an error about this output."""
    try:
        yield
    except OSError as error:
        if getattr(error, "winerror", None) in _WINDOWS_FILE_IN_USE:
            raise in_use(path) from None
        if error.errno in _NO_ROOM:
            raise InputError(
                "{path} cannot be written ({reason}).",
                cure="Free some space on its disk, or choose a file on another.",
                path=path,
                reason=error.strerror,
            ) from None
        raise unwritable(path, error.strerror or error) from None


def real_path(path: Path) -> Path:
    """Follow any symbolic links, to a file that need not exist yet."""
    return Path(os.path.realpath(path))


def same_file(one: Path, other: Path) -> bool:
    """Tell whether two paths lead to one file, which need not exist yet."""
    if os.path.exists(one) and os.path.exists(other):
        return one.samefile(other)
    return os.path.normcase(real_path(one)) == os.path.normcase(real_path(other))


def parts_of(path: Path) -> list[Path]:
    """Give all the files that belong to a name. Only a shapefile has several."""
    if path.suffix.lower() != ".shp":
        return [path]
    suffixes = [*_SHAPEFILE_SUFFIXES, *(suffix.upper() for suffix in _SHAPEFILE_SUFFIXES)]
    return [path.with_suffix(suffix) for suffix in suffixes]


def share_a_file(one: Path, other: Path) -> bool:
    """Tell whether writing under one name would touch a file of the other."""
    return any(same_file(mine, theirs) for mine in parts_of(one) for theirs in parts_of(other))


def check_output(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse a file that could not be written or replaced, or that is an input."""
    check_place(path, inputs)
    for part in parts_of(path):
        check_replaceable(part)


def check_place(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse an input, anything but a file that we may change, and a folder closed to us."""
    check_path("path", path)
    with explaining_failure(path):
        if any(share_a_file(path, source) for source in inputs):
            raise InputError(
                "{path} is an input, and the output would replace it.",
                cure="Choose another file for the output.",
                path=path,
            )
        _check_kind(path)
        make_draft_folder(path).rmdir()


def _check_kind(path: Path) -> None:
    try:
        path.stat()
    except FileNotFoundError:
        return
    if path.is_dir():
        raise unwritable(path, "it is a folder")
    if not path.is_file():
        raise unwritable(path, "it is not an ordinary file")
    if not os.access(path, os.W_OK):
        raise unwritable(path, "it is read-only")


def check_replaceable(path: Path) -> None:
    """Refuse a file that another cannot safely take the place of."""
    file = real_path(path)
    # SQLite would apply the log of the old database to the new one.
    if any(os.path.exists(f"{file}{log}") for log in ("-wal", "-journal")):
        raise in_use(path)
    with explaining_failure(path):
        _check_kind(path)
        if file.exists():
            file.rename(file)  # Does nothing, but Windows refuses it for an open file.


def check_size_limit(path: Path) -> None:
    """Refuse a file that is larger than this process may write: no change could be undone."""
    if sys.platform != "win32":
        import resource  # Windows has no such module.

        limit, _ = resource.getrlimit(resource.RLIMIT_FSIZE)
        if limit != resource.RLIM_INFINITY and path.stat().st_size > limit:
            raise unwritable(path, "it is larger than the limit set on a file's size")


def make_draft_folder(path: Path) -> Path:
    """Make a hidden folder on the disk of an output, so that a draft can be moved into place."""
    # Not with `tempfile`. On Windows that retries for ever where access is denied, and its
    # folders pass on rights that shut other users out.
    folder = real_path(path).parent / f".mcm-{secrets.token_hex(6)}"
    folder.mkdir()
    return folder


def check_gdal_path(path: Path) -> None:
    """Refuse a path that pyogrio would not hand to GDAL as it is."""
    text = str(path)
    is_cut_short = "!" in text and not path.drive  # It would be taken for a file in an archive.
    is_unicode = text.encode("utf-8", "replace").decode() == text
    if is_cut_short or not is_unicode:
        raise InputError(
            "{path} cannot be used for map layers, as the path has a “!” or is not Unicode.",
            cure="Rename the folder or the file.",
            path=path,
        )


def check_suffix(path: Path, output: FileOutput) -> None:
    """Refuse a name that would hide what a file is."""
    if path.suffix.lower() != output.suffix:
        raise InputError(
            "{setting} is {file}, which is not an {kind} file.",
            cure="End it with {suffix}.",
            setting=output,
            file=path.name,
            kind=output.suffix[1:].upper(),
            suffix=output.suffix,
        )


def check_new_folder(folder: Path) -> None:
    """Refuse a folder for outputs that is not there, and could not be made."""
    first_missing = folder.absolute()
    while not os.path.lexists(first_missing.parent) and first_missing.parent != first_missing:
        first_missing = first_missing.parent
    if os.path.lexists(first_missing):
        raise unwritable(folder, "it is not a folder")
    with explaining_failure(folder):
        make_draft_folder(first_missing).rmdir()
