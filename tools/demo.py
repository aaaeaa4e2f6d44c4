"""Run the plugin in real QGIS and draw the result: python tools/demo.py FOLDER [ROADS]."""

from __future__ import annotations

import os
import sys
import tempfile
from pathlib import Path
from typing import Any

from build_zip import ROOT
from qgis_profile import Profile

_SIZE = (1400, 1100)


def main(folder: Path, roads: Path | None) -> int:
    """Leave hotspots.gpkg and hotspots.png in a folder."""
    folder.mkdir(parents=True, exist_ok=True)
    sample = roads is None
    if roads is None:
        sys.path.insert(0, str(ROOT))
        from mcm.roads.sample_town import write_sample_town

        roads = folder / "sample_town.geojson"
        write_sample_town(roads)
    result, picture = folder / "hotspots.gpkg", folder / "hotspots.png"
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        profile = Profile(Path(scratch))
        profile.install()
        draft = Path(scratch, result.name)
        outputs = [
            f"{name.upper()}=ogr:dbname='{draft.name}' table=\"{name}\" (geom)"
            for name in ("hotspots", "junctions", "links")
        ]
        os.chdir(scratch)  # So that the folder's name needs no quoting.
        run = profile.process("run", "mcm:hotspots", "--", f"INPUT={roads}", *outputs)
        os.chdir(folder)
        print(run.stdout.split("Results")[0].strip(" -\n"))
        if run.returncode:
            print(run.stderr, file=sys.stderr)
            return run.returncode
        draft.replace(result)
        os.environ.update(profile.environment)
        draw(result, picture, roads if sample else None)
    print(f"\nLayers:  {result}\nPicture: {picture}")
    return 0


def draw(result: Path, picture: Path, town: Path | None) -> None:
    """Draw the hotspots over the link flows, each in the style that its GeoPackage holds."""
    from qgis import core
    from qgis.PyQt import QtCore, QtGui

    application = core.QgsApplication([], False)
    application.initQgis()
    layers = [
        core.QgsVectorLayer(f"{result}|layername={name}", title)
        for name, title in (("hotspots", "Queue growth"), ("links", "Flow"))
    ]
    settings = core.QgsMapSettings()
    web_map = core.QgsCoordinateReferenceSystem("EPSG:3857")
    settings.setDestinationCrs(web_map)
    settings.setOutputSize(QtCore.QSize(*_SIZE))
    settings.setOutputDpi(110)
    extent = settings.layerExtentToOutputExtent(layers[1], layers[1].extent())
    settings.setExtent(extent.buffered(0.04 * extent.height()))
    backdrop = []
    if town is not None:
        backdrop.append(core.QgsVectorLayer(f"{town}|subset=waterway IS NOT NULL"))
        water = core.QgsLineSymbol.createSimple({"color": "#d5ecec", "width": "6"})
        backdrop[0].renderer().setSymbol(water)
    settings.setLayers([*layers, *backdrop])
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    painter = QtGui.QPainter(image)
    _draw_legend(core, painter, layers)
    painter.end()
    image.save(str(picture))


def _draw_legend(core: Any, painter: Any, layers: list[Any]) -> None:
    tree = core.QgsLayerTree()
    for layer in layers:
        tree.addLayer(layer)
    model = core.QgsLayerTreeModel(tree)
    legend = core.QgsLegendSettings()
    for part in (core.QgsLegendStyle.Subgroup, core.QgsLegendStyle.SymbolLabel):
        style = legend.style(part)
        font = painter.font()
        font.setPointSize(9)
        style.setFont(font)
        legend.setStyle(part, style)
    context = core.QgsRenderContext.fromQPainter(painter)
    painter.setRenderHint(painter.RenderHint.Antialiasing)
    painter.scale(context.scaleFactor(), context.scaleFactor())
    core.QgsLegendRenderer(model, legend).drawLegend(context)


if __name__ == "__main__":
    paths = [Path(argument).resolve() for argument in sys.argv[1:] if argument]
    status = main(paths[0], paths[1] if paths[1:] else None)
    sys.stdout.flush()
    os._exit(status)  # QGIS can crash while Python tears it down.
