"""The check against observations, in the toolbox."""

from plans import grid, point, save
from qgis.core import QgsVectorLayer


def test_every_observed_place_is_drawn_by_one_rule(run, tmp_path):
    seen = [point(x, y, speed=10 + x + y) for x in (0, 200, 430, 560) for y in (0, 200)]
    path = str(tmp_path / "checked.gpkg")
    results = run(
        "validate",
        INPUT=str(save(tmp_path / "roads.geojson", grid())),
        OBSERVED=str(save(tmp_path / "seen.geojson", seen)),
        OBSERVED_PLACES=path,
    )
    assert (results["PLACE_COUNT"], results["UNMATCHED_COUNT"]) == (6, 2)
    layer = QgsVectorLayer(path)
    rules = layer.renderer().rootRule().children()
    assert sum(len(list(layer.getFeatures(rule.filterExpression()))) for rule in rules) == 8
