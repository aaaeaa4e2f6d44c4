"""A file that is cut off is refused, and never read in part."""

import pyogrio
import pytest

from mcm import InputError, read_roads


@pytest.mark.parametrize("suffix", [".shp", ".dbf"])
def test_a_cut_off_shapefile_is_refused(town, tmp_path, suffix):
    meta, _, wkb, columns = pyogrio.raw.read(town)
    path = tmp_path / "r.shp"
    pyogrio.raw.write(
        str(path), wkb, columns, meta["fields"], geometry_type="LineString", crs="EPSG:4326"
    )
    path.with_suffix(suffix).write_bytes(path.with_suffix(suffix).read_bytes()[:-900])
    with pytest.raises(InputError, match="cut off"):
        read_roads(path)


@pytest.mark.parametrize("kept", [2, 30, 100_000, -1])
def test_a_cut_off_pbf_is_refused(shared, tmp_path, kept):
    path = tmp_path / "cut.osm.pbf"
    path.write_bytes((shared / "cities" / "zheleznogorsk.osm.pbf").read_bytes()[:kept])
    with pytest.raises(InputError, match="cut off"):
        read_roads(path)
