"""mcm:hotspots, called as the toolbox and the modeller call it."""

import sys

import pytest
from plans import block, save
from qgis.core import (
    QgsExpression,
    QgsExpressionContext,
    QgsFeature,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProject,
    QgsProperty,
    QgsVectorLayer,
)

from mcm.declarations.fields import FIGURES, JUNCTION_FIELDS, QUEUE_FIELDS
from mcm.model.layers import SOLUTION_LAYERS


def table(path, name):
    return f"ogr:dbname='{path}' table=\"{name}\" (geom)"


def memory_layer(kind, *shapes):
    layer = QgsVectorLayer(kind, "roads", "memory")
    for shape in shapes:
        feature = QgsFeature()
        feature.setGeometry(QgsGeometry.fromWkt(shape))
        layer.dataProvider().addFeature(feature)
    return layer


def test_the_public_parameters(application):
    algorithm = application.processingRegistry().algorithmById("mcm:hotspots")
    names = """INPUT STUCK EXTRA_TIME TRIPS ONSET_MULTIPLE GROWTH CAPACITY ROUTING PERIOD
        HOTSPOTS JUNCTIONS LINKS"""
    assert set(names.split()) <= {item.name() for item in algorithm.parameterDefinitions()}
    assert "Microscopic Congestion Model" in algorithm.shortHelpString()


def test_a_block_by_hand(run, tmp_path):
    results = run(
        INPUT=str(save(tmp_path / "block.geojson", block())),
        TRIPS=56,
        CAPACITY=1000,
        ROUTING="fastest",
        HOTSPOTS="TEMPORARY_OUTPUT",
        LINKS="TEMPORARY_OUTPUT",
    )
    assert {result.key.upper() for result in FIGURES} <= results.keys()
    assert (results["JUNCTION_COUNT"], results["LINK_COUNT"], results["HOTSPOT_COUNT"]) == (
        8,
        16,
        0,
    )
    # One trip for each pair. Corners are 200, 300 and 500 m apart, and each has a stub of 100 m.
    metres = 4 * (4 * 1000) + 4 * 2 * 7 * 100
    assert results["RUNNING_HOURS"] == pytest.approx(metres / 10 / 3600)
    assert sum(f["flow"] * f["length_m"] for f in results["LINKS"].getFeatures()) == pytest.approx(
        metres
    )
    assert "no hotspot, as congestion sets in at" in results["log"]


def test_styles_are_saved_in_a_shared_geopackage(run, tmp_path):
    path = tmp_path / "out.gpkg"
    outputs = {layer.key.upper(): table(path, layer.key) for layer in SOLUTION_LAYERS[:3]}
    run(**outputs)
    results = run(STUCK=QgsProperty.fromExpression("35 * 2"), **outputs)
    assert results["STUCK"] == pytest.approx(70)
    layers = {x.key: QgsVectorLayer(f"{path}|layername={x.key}") for x in SOLUTION_LAYERS[:3]}
    assert [x.renderer().classAttribute() for x in layers.values()] == ["dq", "vc", "flow"]
    hotspots = layers["hotspots"]
    assert hotspots.featureCount() == results["HOTSPOT_COUNT"] > 10
    assert hotspots.listStylesInDatabase()[0] == 1
    assert hotspots.fields().names()[1:] == [x.key for x in (*JUNCTION_FIELDS, *QUEUE_FIELDS)]
    assert hotspots.fields().field("dq").alias() == "Queue growth (veh/h)"

    renderer = hotspots.renderer()
    ranges = renderer.ranges()
    assert all(item.label().endswith("veh/h") for item in ranges)
    sizes = [item.symbol().size() for item in ranges]
    assert sizes == sorted(set(sizes))
    assert all(renderer.symbolForValue(feature["dq"]) for feature in hotspots.getFeatures())
    assert renderer.orderByEnabled()
    assert renderer.orderBy().dump().startswith('"dq" DESC')

    labels = hotspots.labeling().settings()
    assert hotspots.labelsEnabled()
    assert labels.callout().enabled()
    texts = [
        QgsExpression(labels.fieldName).evaluate(context_of(f)) for f in hotspots.getFeatures()
    ]
    assert [text.split(".")[0] for text in texts if text] == [str(rank) for rank in range(1, 11)]


def context_of(feature):
    context = QgsExpressionContext()
    context.setFeature(feature)
    return context


def test_a_street_name_stays_text_in_the_map_tip(run, tmp_path):
    roads = save(tmp_path / "r.geojson", block(name="<b>A & B</b>"))
    layer = run(INPUT=str(roads), HOTSPOTS="TEMPORARY_OUTPUT")["HOTSPOTS"]
    tips = [
        QgsExpression.replaceExpressionText(layer.mapTipTemplate(), context_of(feature))
        for feature in layer.getFeatures()
    ]
    assert any("&lt;b>A &amp; B&lt;/b>" in tip for tip in tips)
    assert not any("<b>" in tip or "[%" in tip for tip in tips)


def test_curves_feet_and_a_selection(run):
    layer = memory_layer(
        "CompoundCurveZ?crs=EPSG:2263",
        "CircularStringZ (1000000 200000 5, 1001000 201000 5, 1002000 200000 5)",
        "LineStringZ (1000000 200000 0, 999000 200000 0)",
        "LineStringZ (1000000 200000 0, 1000000 199000 0)",
        "LineStringZ (1000000 200000 0, 1000500 199000 0)",
    )
    QgsProject.instance().addMapLayer(layer)
    layer.selectByIds([1, 2, 3])
    source = QgsProcessingFeatureSourceDefinition(layer.id(), selectedFeaturesOnly=True)
    links = run(INPUT=source, LINKS="TEMPORARY_OUTPUT")["LINKS"]
    QgsProject.instance().clear()
    assert links.crs().authid() == "EPSG:2263"
    metres = sum(feature["length_m"] for feature in links.getFeatures())
    assert metres == pytest.approx(2 * 0.3048 * (2000 + 3141.6), rel=1e-3)


def test_in_a_model(application, town, tmp_path):
    import processing

    source = QgsProcessingModelChildParameterSource
    model = QgsProcessingModelAlgorithm()
    find = QgsProcessingModelChildAlgorithm("mcm:hotspots")
    find.setChildId("find")
    find.addParameterSources("INPUT", [source.fromStaticValue(str(town))])
    find.addParameterSources("STUCK", [source.fromStaticValue(30)])
    find.addParameterSources("TRIPS", [source.fromStaticValue(None)])
    top = QgsProcessingModelChildAlgorithm("native:extractbyexpression")
    top.setChildId("top")
    top.addParameterSources("INPUT", [source.fromChildOutput("find", "HOTSPOTS")])
    top.addParameterSources("EXPRESSION", [source.fromStaticValue('"rank" <= 3')])
    output = QgsProcessingModelOutput("worst")
    output.setChildId("top")
    output.setChildOutputName("OUTPUT")
    top.setModelOutputs({"worst": output})
    model.addChildAlgorithm(find)
    model.addChildAlgorithm(top)
    model.updateDestinationParameters()
    (name,) = [item.name() for item in model.parameterDefinitions()]
    processing.run(model, {name: str(tmp_path / "worst.gpkg")})
    assert QgsVectorLayer(str(tmp_path / "worst.gpkg")).featureCount() == 3


STREET = "LineString (0 0, 0.001 0)"


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"INPUT": ["LineString?crs=EPSG:4326"]}, "is empty"),
        ({"INPUT": ["Point?crs=EPSG:4326", "Point (0 0)"]}, "holds points"),
        ({"INPUT": ["Polygon?crs=EPSG:4326"]}, "holds polygons"),
        ({"INPUT": ["LineString?crs=", STREET]}, "no coordinate reference system"),
        ({"INPUT": ["LineString?crs=EPSG:4326", STREET]}, "single street"),
        ({"STUCK": 5, "TRIPS": 100}, r"\(STUCK\), “Trips” \(TRIPS\)"),
        ({"STUCK": 120}, "below 100"),
        ({"CAPACITY": 0}, "above 0"),
        ({"CAPACITY": -1}, "above 0"),
        ({"LINKS": "nowhere/links.gpkg"}, "cannot be written"),
        ({"LINKS": "./out.gpkg"}, "only one would remain"),
        ({"LINKS": "out"}, "only one would remain"),
        ({"LINKS": "a.v2", "JUNCTIONS": "a.v2.gpkg"}, "only one would remain"),
        ({"LINKS": table("out.gpkg", "links")}, "only one would remain"),
        ({"LINKS": "links.gpkg|layername=links"}, "ogr:dbname"),
        ({"LINKS": table("links.unknown", "links")}, "cannot be written"),
    ],
)
def test_bad_input_is_explained_and_leaves_no_file(run, tmp_path, monkeypatch, parameters, words):
    monkeypatch.chdir(tmp_path)
    if "INPUT" in parameters:
        parameters = {"INPUT": memory_layer(*parameters["INPUT"])}
    with pytest.raises(QgsProcessingException, match=words) as error:
        run(HOTSPOTS="out.gpkg", **parameters)
    assert "Traceback" not in str(error.value)
    assert list(tmp_path.iterdir()) == []


def test_a_missing_package_is_named_with_its_cure(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy", None)
    with pytest.raises(QgsProcessingException, match=r"scipy is missing.*\n.*restart QGIS"):
        run()


def test_the_simulation_beside_the_model(application, town):
    import processing

    parameters = {"INPUT": str(town), "STUCK": 30, "STEPS": 1000, "HOTSPOTS": "TEMPORARY_OUTPUT"}
    results = processing.run("mcm:simulate", parameters)
    assert results["STUCK"] == pytest.approx(30, abs=2)
    layer = results["HOTSPOTS"]
    worst = next(layer.getFeatures())
    assert worst["dq"] == pytest.approx(worst["model_dq"], rel=0.1)
    assert "(model " in QgsExpression(layer.labeling().settings().fieldName).evaluate(
        context_of(worst)
    )
