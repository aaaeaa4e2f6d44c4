"""Arrays in an HDF5 file: through GDAL in QGIS, which has no h5py, and through h5py outside."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Union

import numpy as np

from ..base.arrays import FloatArray
from ..base.messages import InputError
from ..base.packages import is_in_qgis, require
from .reading import read_bytes

# What either library raises for a damaged file. GDAL may also give None for any part of it.
_DAMAGE = (OSError, RuntimeError, KeyError, ValueError, TypeError, AttributeError)


class _WithH5py:
    def __init__(self, path: Path) -> None:
        self._h5py = require("h5py")
        self._file = self._h5py.File(path, "r")

    def shapes(self, group: str) -> dict[str, tuple[int, ...]]:
        """Give the shape of each array in a group, which may be absent."""
        members = self._file.get(group, {}).items()
        return {name: one.shape for name, one in members if isinstance(one, self._h5py.Dataset)}

    def values(self, group: str, name: str) -> list[Any]:
        """Give a list of numbers or of texts."""
        array = self._file[group][name]
        is_text = self._h5py.check_string_dtype(array.dtype)
        return list((array.asstr("utf-8") if is_text else array)[:].tolist())

    def rows(self, group: str, name: str, start: int, stop: int) -> FloatArray:
        """Give some rows of a matrix."""
        return np.asarray(self._file[group][name][start:stop], dtype=float)

    def close(self) -> None:
        self._file.close()


class _WithGdal:
    def __init__(self, path: Path) -> None:
        self._gdal = require("osgeo.gdal")
        if self._gdal.GetDriverByName("HDF5") is None:
            raise InputError(
                "The GDAL of this QGIS cannot read HDF5, which {file} is.",
                cure="Add the package gdal-hdf5 in OSGeo4W Setup, or save the trips as CSV.",
                file=path.name,
            )
        self._file = self._gdal.OpenEx(str(path), self._gdal.OF_MULTIDIM_RASTER, ["HDF5"])

    def shapes(self, group: str) -> dict[str, tuple[int, ...]]:
        """Give the shape of each array in a group, which may be absent."""
        root = self._file.GetRootGroup()
        if group not in (root.GetGroupNames() or []):
            return {}
        names = root.OpenGroup(group).GetMDArrayNames() or []
        return {name: self._shape(self._array(group, name)) for name in names}

    def values(self, group: str, name: str) -> list[Any]:
        """Give a list of numbers or of texts."""
        array = self._array(group, name)
        if array.GetDataType().GetClass() == self._gdal.GEDTC_STRING:
            return list(array.Read())
        return list(self._numbers(array, [0], list(self._shape(array))).tolist())

    def rows(self, group: str, name: str, start: int, stop: int) -> FloatArray:
        """Give some rows of a matrix."""
        array = self._array(group, name)
        return self._numbers(array, [start, 0], [stop - start, self._shape(array)[1]])

    def close(self) -> None:
        self._file = None

    def _array(self, group: str, name: str) -> Any:
        return self._file.GetRootGroup().OpenGroup(group).OpenMDArray(name)

    def _shape(self, array: Any) -> tuple[int, ...]:
        return tuple(dimension.GetSize() for dimension in array.GetDimensions())

    def _numbers(self, array: Any, start: list[int], count: list[int]) -> FloatArray:
        """Read bytes, as GDAL's own numpy bindings break when numpy is upgraded."""
        doubles = self._gdal.ExtendedDataType.Create(self._gdal.GDT_Float64)
        content = array.Read(array_start_idx=start, count=count, buffer_datatype=doubles)
        return np.frombuffer(content, dtype=float).reshape(count)


Hdf5 = Union[_WithH5py, _WithGdal]


@contextmanager
def open_hdf5(path: Path) -> Iterator[Hdf5]:
    """Open a file, and explain any damage that shows while it is read."""
    read_bytes(path, most=1)  # A file that is not there is not damaged.
    try:
        file = _WithGdal(path) if is_in_qgis() else _WithH5py(path)
        try:
            yield file
        finally:
            file.close()
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            "{file} cannot be read as an OMX file ({reason}).",
            cure="Export it again, whole, and with no compression but zlib.",
            file=path.name,
            reason=str(error)[:200],
        ) from None
