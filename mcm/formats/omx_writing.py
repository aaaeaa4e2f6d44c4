"""Write a matrix of trips as an Open Matrix file."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from scipy.sparse import csr_matrix

from ..base.arrays import FloatArray, IntArray
from ..base.messages import InputError
from ..base.packages import is_in_qgis, require
from ..files.hdf5 import open_hdf5
from ..files.output_checks import cut_short, explaining_failure, unwritable
from ..files.writing import Drafts

_VERSION = "0.2"
_ROWS_PER_BLOCK = 256


def draft_omx(
    drafts: Drafts, path: Path, trips: csr_matrix, numbers: IntArray, ids: Sequence[str]
) -> None:
    """Draft the matrix “trips” with the lookup “zone”, and “zone_id” if the ids are no numbers."""
    draft = drafts.file(path)
    own_ids = list(ids) if list(ids) != numbers.astype(str).tolist() else None
    write = _write_with_gdal if is_in_qgis() else _write_with_h5py
    try:
        with explaining_failure(path):
            write(draft, trips, numbers.astype(np.int32), own_ids)
    except (RuntimeError, AttributeError) as error:  # GDAL gives None for what it could not make.
        raise unwritable(path, str(error)[:200]) from None
    try:
        with open_hdf5(draft) as file:
            is_whole = all(
                np.array_equal(file.rows("data", "trips", start, start + len(block)), block)
                for start, block in _blocks(trips)
            )
    except InputError:
        is_whole = False
    if not is_whole:
        raise cut_short(path)


def _blocks(trips: csr_matrix) -> Iterator[tuple[int, FloatArray]]:
    for start in range(0, trips.shape[0], _ROWS_PER_BLOCK):
        yield start, trips[start : start + _ROWS_PER_BLOCK].toarray()


def _write_with_h5py(
    path: Path, trips: csr_matrix, numbers: IntArray, ids: list[str] | None
) -> None:
    size = len(numbers)
    with require("h5py").File(path, "w") as file:
        file.attrs["OMX_VERSION"] = np.bytes_(_VERSION)
        file.attrs["SHAPE"] = np.array([size, size], dtype=np.int32)
        # The reference library finds only matrices that are stored in chunks.
        matrix = file.create_dataset(
            "data/trips", (size, size), float, chunks=(1, size), compression="gzip"
        )
        for start, block in _blocks(trips):
            matrix[start : start + len(block)] = block
        file["lookup/zone"] = numbers
        if ids:
            file["lookup/zone_id"] = np.char.encode(ids, "utf-8")


def _write_with_gdal(
    path: Path, trips: csr_matrix, numbers: IntArray, ids: list[str] | None
) -> None:
    """GDAL writes no HDF5 as such, but its netCDF-4 is HDF5."""
    gdal = require("osgeo.gdal")
    driver = gdal.GetDriverByName("netCDF")
    if driver is None or gdal.GetDriverByName("HDF5") is None:
        raise InputError(
            "The GDAL of this QGIS lacks netCDF or HDF5, which OMX needs.",
            cure="Add the package gdal-hdf5 in OSGeo4W Setup, or use GMNS's demand.csv.",
        )
    size = len(numbers)
    text = gdal.ExtendedDataType.CreateString()
    whole = gdal.ExtendedDataType.Create(gdal.GDT_Int32)
    double = gdal.ExtendedDataType.Create(gdal.GDT_Float64)
    file = driver.CreateMultiDimensional(str(path), [], ["FORMAT=NC4", "CONVENTIONS="])
    root = file.GetRootGroup()
    root.CreateAttribute("OMX_VERSION", [], text).WriteString(_VERSION)
    root.CreateAttribute("SHAPE", [2], whole).Write([size, size])
    sides = [root.CreateDimension(name, None, None, size) for name in ("origin", "destination")]
    options = ["COMPRESS=DEFLATE", f"BLOCKSIZE=1,{size}"]
    matrix = root.CreateGroup("data").CreateMDArray("trips", sides, double, options)
    for start, block in _blocks(trips):
        matrix.Write(block.tobytes(), array_start_idx=[start, 0], count=list(block.shape))
    lookups = root.CreateGroup("lookup")
    lookups.CreateMDArray("zone", sides[:1], whole).Write(numbers.tobytes())
    if ids:
        lookups.CreateMDArray("zone_id", sides[:1], text).Write(ids)
