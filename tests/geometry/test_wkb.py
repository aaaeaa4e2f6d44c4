"""Reading vertices from WKB."""

import numpy as np
import pytest
import shapely

from mcm.geometry.wkb import read_vertices


@pytest.mark.parametrize("flavor", ["iso", "extended"])
@pytest.mark.parametrize("byte_order", [0, 1])
def test_wkb_of_every_kind(flavor, byte_order):
    shapes = shapely.from_wkt(
        [
            "LINESTRING Z (0 1 9, 2 3 9)",
            "GEOMETRYCOLLECTION(POINT(7 7), POLYGON((0 0, 1 0, 1 1, 0 0)), LINESTRING(4 5, 6 7))",
            "MULTILINESTRING ((1 1, 2 2), EMPTY, (3 3, 4 4))",
        ]
    )
    wkb = shapely.to_wkb(shapes, flavor=flavor, byte_order=byte_order)
    vertices = read_vertices(wkb, np.arange(3), lambda: None)
    assert vertices.xy.ravel().tolist() == [0, 1, 2, 3, 4, 5, 6, 7, 1, 1, 2, 2, 3, 3, 4, 4]
    assert vertices.feature.tolist() == [0, 0, 1, 1, 2, 2, 2, 2]
    assert len(set(vertices.line)) == 4
