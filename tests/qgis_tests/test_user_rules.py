"""The user's turn bans and controls, as layers of QGIS."""

import importlib

import numpy as np
import pytest
from build_zip import PLUGIN
from plans import block, save
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsMapLayerProxyModel,
    QgsProcessingContext,
    QgsProject,
    QgsVectorLayer,
)

METRES_PER_DEGREE = 111_319.49  # In Web Mercator, near the equator.


def module(name):
    return importlib.import_module(f"{PLUGIN}.{name}")


def add_layer(definition, wkt, *values):
    layer = QgsVectorLayer(definition, "own", "memory")
    feature = QgsFeature(layer.fields())
    feature.setGeometry(QgsGeometry.fromWkt(wkt))
    feature.setAttributes(list(values))
    layer.dataProvider().addFeatures([feature])
    return QgsProject.instance().addMapLayer(layer)


def no_progress():
    return module("mcm.base.progress").Progress(None)


def features_of(snapshot):
    return module("ui.road_layers").read_features(snapshot, {}, no_progress())


@pytest.fixture
def read_bans(application, tmp_path):
    """Offer a layer to the panel's box and to the toolbox, and read it as the latter does."""
    layer = QgsVectorLayer(str(save(tmp_path / "roads.geojson", block())), "roads")
    roads = features_of(module("ui.sources").snapshot(layer))
    settings = module("mcm.run.settings").Settings()
    network = module("mcm.roads.build").build_network(roads, settings, no_progress()).network
    turns = module("mcm.declarations.settings").TURNS
    parameters = module("ui.processing.input_layers")

    def read_bans(layer):
        proxy = QgsMapLayerProxyModel()
        proxy.setFilters(module("ui.compat").layer_filter(turns.geometry))
        assert proxy.acceptsLayer(layer)

        algorithm = application.processingRegistry().createAlgorithmById("mcm:hotspots")
        any_vector = module("ui.compat").SOURCE_TYPE["None"]
        assert algorithm.parameterDefinition("TURNS").dataTypes() == [any_vector]
        context = QgsProcessingContext()
        context.setProject(QgsProject.instance())
        given = {"TURNS": layer.id()}
        snapshot = parameters.open_input(algorithm, given, turns, layer.source(), context)
        return module("mcm.junctions.user_turns").read_turns(features_of(snapshot), network).bans

    yield read_bans
    QgsProject.instance().clear()


def test_a_line_arrives_with_its_crs(read_bans):
    layer = add_layer("LineString?crs=EPSG:3857", "LineString (250 0, 300 0, 300 50)")
    (ban,) = read_bans(layer)
    assert ban.path * METRES_PER_DEGREE == pytest.approx(np.array([[250, 0], [300, 0], [300, 50]]))


def test_a_table_needs_no_crs(read_bans):
    fields = "field=from_road:integer&field=to_road:integer&field=type:string"
    (ban,) = read_bans(add_layer(f"None?{fields}", "", 0, 1, "no_left_turn"))
    assert ban.path[1, 0] * METRES_PER_DEGREE == pytest.approx(300)


def test_null_timings_are_empty(application):
    fields = "field=control:string&field=cycle:double&field=greens:string"
    layer = add_layer(f"Point?crs=EPSG:3857&{fields}", "Point (300 0)", "Yield", None, None)
    snapshot = module("ui.sources").snapshot(layer)
    (given,) = module("mcm.junctions.user_controls").read_controls(features_of(snapshot)).controls
    QgsProject.instance().clear()
    assert (given.control, given.cycle, given.greens) == ("give_way", None, ())
    assert given.place == pytest.approx((300 / METRES_PER_DEGREE, 0))
