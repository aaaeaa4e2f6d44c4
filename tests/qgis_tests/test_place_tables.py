"""Tables of places, through the toolbox."""

import pytest
from plans import degrees, grid, save
from qgis.core import QgsCoordinateReferenceSystem, QgsVectorLayer


@pytest.mark.parametrize("form", ["semicolons", "csv layer", "memory", "xlsx", "own crs"])
def test_a_table_gives_the_origins(run, tmp_path, form):
    import processing

    path = tmp_path / "homes.csv"
    text = "lon,lat,pop\n0,0,30\n{:.6f},{:.6f},10\n".format(*degrees((700, 700)))
    if form == "semicolons":
        text = text.replace(",", ";").replace(".", ",")
    elif form == "own crs":
        text = "WKT,pop\nPOINT (0 0),30\nPOINT (700 700),10\n"
    path.write_text(text)
    homes = str(path)
    if form in ("csv layer", "own crs"):
        homes = QgsVectorLayer(homes, "homes")
    if form == "own crs":
        homes.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    elif form in ("memory", "xlsx"):
        output = "TEMPORARY_OUTPUT" if form == "memory" else str(tmp_path / "homes.xlsx")
        parameters = {"INPUT": homes, "EXPRESSION": "true", "OUTPUT": output}
        homes = processing.run("native:extractbyexpression", parameters)["OUTPUT"]
    roads = str(save(tmp_path / "roads.geojson", grid()))
    results = run(INPUT=roads, ORIGINS=homes, ORIGIN_FIELD="pop", TRIP_RATE=10)
    assert (results["TRIPS"], results["UNPLACED_TRIPS"]) == pytest.approx((400, 0))


def test_counts_by_hour_are_combined(run, tmp_path):
    spots = [degrees(spot) for spot in ((100, 0), (300, 200), (100, 430))]
    rows = [f"POINT ({x} {y}),{hour},{10 * hour}" for x, y in spots for hour in (8, 17)]
    counts = tmp_path / "counts.csv"
    counts.write_text("\n".join(["geom,hour,vph", *rows]))
    roads = str(save(tmp_path / "roads.geojson", grid()))
    results = run("fitcounts", INPUT=roads, COUNTS=str(counts), COUNT_HOUR=8)
    assert (results["MATCHED_COUNT"], results["UNMATCHED_COUNT"]) == (3, 0)
    assert "the hour from 8:00" in results["log"]
