"""Whole maps, as QGIS draws them: sites, labels, queues and the frames of a day."""

from itertools import combinations

import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDateTimeRange,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDateTime, QSize, Qt

from mcm.drawing.palette import COPING, HEAT

PIXELS = 700
LEAST_RADIUS_MM = 2.2  # Of a numbered site.


def opened(files, *names):
    """Open layers under the names that QGIS gives those of a GeoPackage."""
    return [QgsVectorLayer(files[name.upper()], f"run — {name}") for name in names]


@pytest.fixture(scope="module", params=["paper", "turns"])
def save(request, application, town, tmp_path_factory):
    """Run an algorithm in each junction model, and give the files of some of its layers."""
    import processing

    def save(algorithm, names, **more):
        folder = tmp_path_factory.mktemp(algorithm)
        files = {name: str(folder / f"{name}.gpkg") for name in names}
        settings = {"INPUT": str(town), "JUNCTION_MODEL": request.param, "STUCK": 5, "SAMPLE": 2000}
        return processing.run(f"mcm:{algorithm}", {**settings, **files, **more})

    return save


@pytest.fixture(scope="module")
def saved(save):
    return save("hotspots", ["SITES", "HOTSPOTS", "QUEUES", "JUNCTIONS", "LINKS"])


@pytest.fixture(scope="module")
def day(save, tmp_path_factory):
    profile = tmp_path_factory.mktemp("day") / "day.csv"
    profile.write_text("time,factor\n07:00-08:00,0.9\n08:00-09:00,1\n09:00-10:00,0\n")
    return save("periods", ["HOTSPOTS", "MEANS"], PROFILE_TABLE=str(profile))


class Drawn:
    """The picture and the labels of some layers, around the first one."""

    def __init__(self, layers, zoom=1.0, hour=None):
        self.settings = settings = QgsMapSettings()
        settings.setLayers(layers)
        settings.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
        settings.setOutputSize(QSize(PIXELS, PIXELS))
        settings.setOutputDpi(96)
        extent = settings.layerExtentToOutputExtent(layers[0], layers[0].extent())
        settings.setExtent(extent.buffered(1000 / zoom))
        if hour:
            start = QDateTime.fromString(f"2000-01-01T{hour:02}:00:00Z", Qt.DateFormat.ISODate)
            settings.setIsTemporal(True)
            settings.setTemporalRange(QgsDateTimeRange(start, start.addSecs(3600)))
        context = QgsExpressionContext()
        context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
        settings.setExpressionContext(context)
        job = QgsMapRendererSequentialJob(settings)
        job.start()
        job.waitForFinished()
        self.image = job.renderedImage()
        self._results = job.takeLabelingResults()
        found = self._results.labelsWithinRect(settings.visibleExtent())
        self.labels = [label for label in found if label.labelText]

    def texts_of(self, layer):
        return sorted(label.labelText for label in self.labels if label.layerID == layer.id())

    def place_of(self, layer, feature):
        return self.settings.layerToMapCoordinates(layer, feature.geometry().asPoint())


@pytest.mark.parametrize("zoom", [0.2, 3])
def test_labels_keep_off_each_other_and_the_circles(saved, zoom):
    sites, *others = opened(saved, "sites", "hotspots", "queues", "junctions", "links")
    drawn = Drawn([sites, *others], zoom)
    boxes = [label.labelRect for label in drawn.labels]
    assert len(boxes) >= 3
    assert not any(one.intersects(other) for one, other in combinations(boxes, 2))
    side = 2 * LEAST_RADIUS_MM * 96 / 25.4 * drawn.settings.mapUnitsPerPixel()
    for site in sites.getFeatures('"site_rank" <= 20'):
        circle = QgsRectangle.fromCenterAndSize(drawn.place_of(sites, site), side, side)
        assert not any(box.intersects(circle) for box in boxes)


def test_hotspots_are_labelled_only_without_the_sites(saved):
    sites, hotspots = opened(saved, "sites", "hotspots")
    together = Drawn([sites, hotspots])
    assert together.texts_of(sites)[0].startswith("1. ")
    assert together.texts_of(hotspots) == []
    assert Drawn([hotspots]).texts_of(hotspots)[0].startswith("1. ")


@pytest.mark.parametrize(("condition", "colours"), [("site_dq > 0", HEAT), ("site_dq = 0", COPING)])
def test_only_a_growing_queue_has_a_warm_colour(saved, condition, colours):
    (sites,) = opened(saved, "sites")
    sites.setSubsetString(condition)
    drawn = Drawn([sites])
    worst = min(sites.getFeatures(), key=lambda site: site["site_rank"])
    pixel = drawn.settings.mapToPixel().transform(drawn.place_of(sites, worst))
    below_its_number = drawn.image.pixelColor(int(pixel.x()), int(pixel.y()) + 6)
    assert below_its_number.name() in colours


def test_a_frame_shows_its_own_period_and_not_the_means(day):
    means, periods = opened(day, "means", "hotspots")
    at_rest = Drawn([means, periods])
    assert at_rest.texts_of(means)
    assert not at_rest.texts_of(periods)

    early, peak, empty = (Drawn([means, periods], hour=hour) for hour in (7, 8, 9))
    assert not peak.texts_of(means)
    assert early.texts_of(periods) != peak.texts_of(periods)
    assert peak.texts_of(periods)[0] == Drawn([periods]).texts_of(periods)[0]
    blank = empty.image.copy()
    blank.fill(Qt.GlobalColor.white)
    assert empty.image == blank


def test_the_periods_and_the_means_have_one_set_of_classes(day):
    means, periods = (
        [item.label() for item in layer.renderer().legendSymbolItems()]
        for layer in opened(day, "means", "hotspots")
    )
    assert means == periods
