"""Run the plugin in real QGIS and draw the result: python tools/demo.py FOLDER [ROADS]."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from build_zip import ROOT
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsLayerTree,
    QgsLayerTreeModel,
    QgsLegendRenderer,
    QgsLegendSettings,
    QgsLegendStyle,
    QgsLineSymbol,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsRenderContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QImage, QPainter
from qgis_profile import Profile, exit_without_teardown

_PICTURE_SIZE = QSize(1400, 1100)
# The points and the lines that each one's picture shows. A small town may have no saturated site.
_PRESETS = {"city": ("junctions", "approaches"), "paper": ("hotspots", "links")}


def main(folder: Path, roads: Path | None = None) -> int:
    """Leave a GeoPackage and a picture of each preset in a folder. The roads may be a sample's."""
    folder.mkdir(parents=True, exist_ok=True)
    town = None
    if roads is None:
        town = _write_town(folder)
        roads = town
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        profile = Profile(Path(scratch))
        profile.install()
        for preset in _PRESETS:
            draft = Path(scratch, f"{preset}.gpkg")
            run = _find_hotspots(profile, roads, preset, draft)
            log = run.stdout.split("Results")[0]
            print(log.strip(" -\n"))
            if run.returncode != 0:
                print(run.stderr, file=sys.stderr)
                return run.returncode
        os.environ.update(profile.environment)
        application = QgsApplication([], False)
        application.initQgis()
        for preset in _PRESETS:
            geopackage = Path(scratch, f"{preset}.gpkg").replace(folder / f"{preset}.gpkg")
            picture = geopackage.with_suffix(".png")
            draw(geopackage, _PRESETS[preset], picture, town)
            print(f"\nLayers:  {geopackage}\nPicture: {picture}")
    return 0


def draw(geopackage: Path, tables: tuple[str, str], picture: Path, town: Path | None) -> None:
    """Draw points over lines, each in the style that its GeoPackage holds."""
    points, lines = (QgsVectorLayer(f"{geopackage}|layername={one}", one.title()) for one in tables)
    layers = [points, lines]
    if town is not None:
        layers.append(_river_of(town))
    image = _draw_map(layers, framed_layer=lines)
    _draw_legend(image, [points, lines])
    image.save(str(picture))


def _write_town(folder: Path) -> Path:
    sys.path.insert(0, str(ROOT))
    from mcm.roads.sample_town import write_sample_town

    town = folder / "sample_town.geojson"
    write_sample_town(town)
    return town


def _find_hotspots(
    profile: Profile, roads: Path, preset: str, geopackage: Path
) -> subprocess.CompletedProcess[str]:
    outputs = [
        f"{name.upper()}=ogr:dbname='{geopackage.name}' table=\"{name}\" (geom)"
        for name in dict.fromkeys(["hotspots", "junctions", "links", *_PRESETS[preset]])
    ]
    # It runs in the GeoPackage's folder, so that the folder's name needs no quoting.
    arguments = ["run", "mcm:hotspots", "--", f"INPUT={roads}", f"PRESET={preset}", *outputs]
    return profile.process(*arguments, cwd=geopackage.parent)


def _river_of(town: Path) -> QgsVectorLayer:
    river = QgsVectorLayer(f"{town}|subset=waterway IS NOT NULL")
    river.renderer().setSymbol(QgsLineSymbol.createSimple({"color": "#d5ecec", "width": "6"}))
    return river


def _draw_map(layers: list[QgsVectorLayer], framed_layer: QgsVectorLayer) -> QImage:
    settings = QgsMapSettings()
    settings.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    settings.setOutputSize(_PICTURE_SIZE)
    settings.setOutputDpi(110)
    extent = settings.layerExtentToOutputExtent(framed_layer, framed_layer.extent())
    settings.setExtent(extent.buffered(0.04 * extent.height()))
    settings.setLayers(layers)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job.renderedImage()


def _draw_legend(image: QImage, layers: list[QgsVectorLayer]) -> None:
    tree = QgsLayerTree()
    for layer in layers:
        tree.addLayer(layer)
    model = QgsLayerTreeModel(tree)
    painter = QPainter(image)
    font = painter.font()
    font.setPointSize(9)
    settings = QgsLegendSettings()
    for part in (QgsLegendStyle.Subgroup, QgsLegendStyle.SymbolLabel):
        style = settings.style(part)
        style.setFont(font)
        settings.setStyle(part, style)
    context = QgsRenderContext.fromQPainter(painter)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.scale(context.scaleFactor(), context.scaleFactor())
    QgsLegendRenderer(model, settings).drawLegend(context)
    painter.end()


if __name__ == "__main__":
    # `make demo` passes an empty argument for no roads.
    paths = [Path(argument).resolve() for argument in sys.argv[1:] if argument]
    exit_without_teardown(main(*paths[:2]))
