"""The studies in the toolbox."""

import pytest
from plans import feature, save
from qgis.core import QgsDateTimeRange, QgsVectorLayer, QgsVectorLayerTemporalContext
from qgis.PyQt.QtCore import QDateTime


@pytest.fixture
def study(application, town):
    import processing

    return lambda name, **more: processing.run(f"mcm:{name}", {"INPUT": str(town), **more})


def test_the_sweep(study, tmp_path):
    chart = tmp_path / "chart.svg"
    outputs = dict.fromkeys(["JUNCTIONS", "CURVE"], "TEMPORARY_OUTPUT")
    results = study("sweep", CEILING=30, CHART=str(chart), **outputs)
    junctions = results["JUNCTIONS"]
    assert len(list(junctions.getFeatures("onset_pct >= 0"))) == results["NEXT_COUNT"] > 0
    assert len(list(junctions.getFeatures("onset_pct IS NULL"))) > 300
    today = next(results["CURVE"].getFeatures("growth_pct = 0"))
    assert today["stuck"] == pytest.approx(10, abs=1e-4)
    assert chart.read_text("utf-8").startswith("<svg")


def test_periods_play_in_the_temporal_controller(study, tmp_path):
    (tmp_path / "p.csv").write_text("time,demand\n8:00,1\n9:00,0.1\n10:00,1\n")
    path = str(tmp_path / "day.gpkg")
    results = study("periods", PROFILE_TABLE=str(tmp_path / "p.csv"), HOTSPOTS=path)
    layer = QgsVectorLayer(path)
    layer.loadDefaultStyle()  # QGIS switches time off when it opens a file.
    context = QgsVectorLayerTemporalContext()
    context.setLayer(layer)
    shown = []
    for hour in (8, 9, 10):
        frame = QgsDateTimeRange(*(QDateTime(2000, 1, 1, hour + n, 0) for n in (0, 1)), True, False)
        condition = layer.temporalProperties().createFilterString(context, frame)
        shown.append(len(list(layer.getFeatures(condition))))
    assert shown == [results["HOTSPOT_COUNT"], 0, results["HOTSPOT_COUNT"]]


def test_the_cordon(study, tmp_path):
    ring = [[-20 + x / 200, y / 200] for x, y in [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]]
    area = save(tmp_path / "a.geojson", [feature({"type": "Polygon", "coordinates": [ring]})])
    gate = feature({"type": "Point", "coordinates": [-20, 0.005]}, label="North")
    (tmp_path / "c.csv").write_text("gate,time,in,out\nNorth,8 am,1000,0\n")
    results = study(
        "cordon",
        CORDON=str(area),
        GATES=str(save(tmp_path / "g.geojson", [gate])),
        COUNTS=str(tmp_path / "c.csv"),
        CAPACITY=900,
    )
    assert (results["HOTSPOT_COUNT"], results["PEAK_STUCK"]) == (1, pytest.approx(10))
