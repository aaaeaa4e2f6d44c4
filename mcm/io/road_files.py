"""Read a road layer from a file, outside QGIS."""

from __future__ import annotations

import os
from functools import partial
from pathlib import Path

from ..memory import out_of_memory
from ..network import Network
from ..progress import Callback, Progress
from ..roads.build import Built, build_network
from ..roads.sources import choose_layer
from ..settings import AREA, Settings
from .layer_files import read_layer, read_only_layer


def read_roads(
    source: str | os.PathLike[str],
    *,
    layer: str | None = None,
    settings: Settings | None = None,
    area: str | os.PathLike[str] | None = None,
    progress: Callback = None,
) -> Network:
    """Read road lines, and build the network of their junctions.

    Parameters
    ----------
    source
        A file that GDAL reads, such as a GeoPackage, a shapefile or an .osm.pbf.
    layer
        The layer with the roads. Needed only if the file has several line layers.
    settings
        How to read the roads: fields, the lowest class, snapping and so on. Its demand level
        and capacity play no part here; give those to `Model` and `solve`.
    area
        A file of polygons. All the roads are modelled, and results hold only what is inside.
    progress
        Called with the share done and the step's name. Raise from it to cancel.

    Returns
    -------
    The largest part in which every junction reaches every other. Its `notes` say what was
    assumed and dropped.
    """
    outline = None if area is None else Path(area)
    bar = Progress(progress)
    return build_from_file(Path(source), layer, settings or Settings(), outline, bar).network


def build_from_file(
    path: Path, layer: str | None, settings: Settings, area: Path | None, progress: Progress
) -> Built:
    """Read the files, and build the network."""
    progress(0.0, "Reading roads")
    outline = None if area is None else read_only_layer(area, AREA.geometry)
    try:
        lines = read_layer(path, partial(choose_layer, wanted=layer))
        return build_network(lines, settings, progress.part(0.3, 1.0), outline)
    except MemoryError:
        raise out_of_memory() from None
