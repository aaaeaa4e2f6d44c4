"""Points and polygons that come as tables."""

import json
from contextlib import suppress

import numpy as np
import pyogrio
import pyproj
import pytest
from fuzzing import fuzz
from hypothesis import given
from hypothesis import strategies as st
from plans import degrees, grid, save

from mcm import InputError
from mcm.cli.main import main
from mcm.declarations.settings import ORIGIN_FIELD
from mcm.files.attributes import read_amounts
from mcm.files.place_tables import read_places

POINTS = ("Point",)


@pytest.mark.parametrize(
    "text",
    [
        "Longitude,Latitude,Pop\n10.125,50.5,2400",
        "Homes\n\nY;X;Pop\n50,500;10,125;2.400",
        "INTPTLAT\tINTPTLON\tPop\n+50.5\t+010.125\t2400",
        'Pop,geo_point\n2400,"50.5, 10.125"',
        "Pop;lon_lat\n2400;10.125,50.5",
        "Pop;shape\n2400;POINT (10.125 50.5)",
    ],
)
def test_a_table_is_a_layer_of_points(file, text):
    layer = read_places(file("homes.csv", text), POINTS)
    assert layer.degrees(layer.points().xy).tolist() == [[10.125, 50.5]]
    assert read_amounts(layer, "Pop", ORIGIN_FIELD, []).tolist() == [2400]


def test_polygons_keep_their_ids(file):
    ring = "POLYGON ((0 0, 1 0, 1 1, 0 1, 0 0))"
    layer = read_places(file("zones.csv", f"Zone;WKT\n007;{ring}\n1.10;\n"), ("Polygon",))
    assert layer.attributes["Zone"] == ["007", "1.10"]
    assert len(layer.rings().xy) == 5
    assert "no place in 1 row: 3" in str(layer.notes[-1])


def test_columns_and_an_encoding_can_be_named(tmp_path):
    (tmp_path / "c.csv").write_text("имя,ш,д\nдом,50,10\n", "cp1251")
    layer = read_places(f"{tmp_path / 'c.csv'}|place=д,ш", POINTS, "cp1251")
    assert (layer.points().xy.tolist(), layer.attributes["имя"]) == ([[10, 50]], ["дом"])


def test_a_spreadsheet_keeps_its_numbers(tmp_path):
    columns = [np.array([10.125]), np.array([50.5]), np.array([2.125])]
    pyogrio.raw.write(tmp_path / "c.xlsx", None, columns, ["lon", "lat", "pop"], driver="XLSX")
    layer = read_places(tmp_path / "c.xlsx", POINTS)
    assert (layer.points().xy.tolist(), layer.attributes["pop"]) == ([[10.125, 50.5]], [2.125])


def test_a_table_with_a_crs_beside_it_keeps_it(file):
    file("c.prj", pyproj.CRS(32631).to_wkt("WKT1_ESRI"))
    layer = read_places(file("c.csv", "WKT,pop\nPOINT (500000 0),5\n"), POINTS)
    assert layer.degrees(layer.points().xy)[0] == pytest.approx([3, 0])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x,y,pop\n530000,180000,5", "“530000” for x.\nA table's places must be degrees"),
        ("a,b,pop\n1,2,5", "does not say where its rows are. Its columns are: a, b, pop"),
        ("lon,lat\n1,north", "“north” for lat"),
        ("id,wkt\n1,POINT (1 2)\n2,POINT (1", "Row 3 of c.csv"),
    ],
)
def test_bad_tables(file, text, words):
    with pytest.raises(InputError, match=words):
        read_places(file("c.csv", text), POINTS)


def test_the_command_takes_tables_for_layers(tmp_path, file, capsys):
    def at(x, y):
        return "{:.7f};{:.7f}".format(*degrees((x, y))).replace(".", ",")

    homes = file("homes.csv", f"lon;lat;pop\n{at(0, 0)};1.200\n{at(700, 700)};30,5\n")
    capacities = file("capacities.csv", f"lon;lat;capacity\n{at(200, 0)};5\n")
    roads = save(tmp_path / "roads.geojson", grid())
    flags = ["--origins", homes, "--origin-field", "pop", "--capacity-points", capacities]
    arguments = ["hotspots", roads, "-o", tmp_path / "o.gpkg", "--trip-rate", 2, "--json", *flags]
    assert main(list(map(str, arguments))) == 0
    output = capsys.readouterr()
    assert json.loads(output.out)["trips"] == pytest.approx(2461)
    assert "The places in homes.csv are taken from “lon”, “lat”, in WGS 84." in output.err


SCRAPS = [*'05-.,;\n" ()', "POINT (", "POLYGON ((", "1 2", "50.1", "nan", "1e999", "EMPTY"]


@fuzz
@given(st.sampled_from(["lon,lat", "x;y;n", "wkt", "a;b", ""]), st.lists(st.sampled_from(SCRAPS)))
def test_any_text_is_read_or_refused(tmp_path_factory, header, scraps):
    path = tmp_path_factory.getbasetemp() / "fuzzed_places.csv"
    path.write_text(f"{header}\n{''.join(scraps)}", "utf-8")
    with suppress(InputError):
        layer = read_places(path, POINTS)
        assert (np.abs(layer.points().xy) <= 360).all()
