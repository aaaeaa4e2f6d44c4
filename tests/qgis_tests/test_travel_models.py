"""GMNS, TNTP, OMX and Visum files in QGIS, which reads them with its own GDAL and projections."""

import pytest
from model_files import HOURS, VISUM_SQUARE, save_gmns, save_tntp


@pytest.fixture
def opened(application):
    import processing

    return lambda **files: processing.run(
        "mcm:openmodel", {key: str(file) for key, file in files.items()}
    )


def test_gmns_can_be_the_road_layer(run, tmp_path):
    results = run(INPUT=str(save_gmns(tmp_path)), TRIP_TABLE=str(tmp_path / "demand.csv"))
    assert results["RUNNING_HOURS"] == pytest.approx(HOURS, rel=0.01)


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_an_opened_model_needs_no_settings(run, opened, tmp_path, file, suffix):
    layers = opened(
        NETWORK=save_tntp(tmp_path),
        TRIPS=file("od.mtx", VISUM_SQUARE),
        LINKS=tmp_path / f"links.{suffix}",
        TRIP_TABLE=tmp_path / "trips.gpkg",
    )
    results = run(INPUT=layers["LINKS"], TRIP_TABLE=layers["TRIP_TABLE"])
    assert results["RUNNING_HOURS"] == pytest.approx(HOURS)
    assert results["HOTSPOT_COUNT"] == 0


def test_opening_a_model_replaces_none_of_its_files(opened, tmp_path):
    with pytest.raises(Exception, match=r"node\.csv"):
        opened(NETWORK=save_gmns(tmp_path), LINKS=tmp_path / "node.csv")
    assert (tmp_path / "node.csv").read_text().startswith("node_id")


def test_omx_is_written_and_read(run, tmp_path):
    links, matrix = str(save_gmns(tmp_path)), str(tmp_path / "é.omx")
    files = {"OMX": matrix, "GMNS": str(tmp_path / "new.csv")}
    run("export", INPUT=links, TRIP_TABLE=str(tmp_path / "demand.csv"), GROWTH=100, **files)
    results = run(INPUT=files["GMNS"], TRIP_TABLE=matrix)
    assert results["RUNNING_HOURS"] == pytest.approx(2 * HOURS, rel=0.01)


def test_omx_from_another_program(run, shared):
    folder = shared / "inputs/omx"
    inputs = {"INPUT": str(folder / "roads.geojson"), "ZONES": str(folder / "zones.geojson")}
    found, expected = (
        run(**inputs, TRIP_TABLE=str(folder / name)) for name in ("demand.omx", "clean.csv")
    )
    assert found["RUNNING_HOURS"] == pytest.approx(expected["RUNNING_HOURS"])


def test_a_damaged_omx_file_is_explained(run, tmp_path, file):
    with pytest.raises(Exception, match="cannot be read as an OMX file"):
        run(INPUT=str(save_gmns(tmp_path)), TRIP_TABLE=str(file("od.omx", "not HDF5")))


def test_an_encoding_can_be_named(run, tmp_path):
    table = tmp_path / "od.csv"
    table.write_bytes("o;d;утро;вечер\n1;2;5;7\n".encode("cp1251"))
    choices = {"ENCODING": "windows-1251", "TABLE_PERIOD": "вечер"}
    results = run(INPUT=str(save_gmns(tmp_path)), TRIP_TABLE=str(table), **choices)
    assert results["TRIPS"] == pytest.approx(7)


def test_an_export_takes_a_layer_of_zones_and_gives_its_own(run, shared):
    folder = shared / "inputs/omx"
    files = {"INPUT": "roads.geojson", "ZONES": "zones.geojson", "TRIP_TABLE": "clean.csv"}
    results = run("export", **{key: str(folder / name) for key, name in files.items()})
    assert results["ZONE_POINTS"].featureCount() == 4
