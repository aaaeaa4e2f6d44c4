"""Counts as agencies publish them."""

from contextlib import suppress
from datetime import date
from pathlib import Path

import pytest
from counting import matched
from fuzzing import fuzz
from hypothesis import given
from hypothesis import strategies as st
from plans import degrees, grid, point, road, save, street

from mcm import InputError, read_roads
from mcm.jobs.fit.road_numbers import road_numbers, site_numbers
from mcm.studies import fit

YEAR = date.today().year
ROW_0 = {((0, 0), (200, 0)), ((200, 0), (0, 0))}
SPOTS = [(100, 0), (300, 200), (100, 430)]
LINES = [[(-99, 0), (0, 0), (200, 0), (299, 0)], [(0, 0), (0, 99), (200, 99), (200, 0)]]
HERE = "{},{}".format(*degrees(SPOTS[0]))


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    return read_roads(save(tmp_path_factory.mktemp("roads") / "roads.geojson", grid()))


@pytest.fixture
def combined(network, file):
    """Read rows that are all at one place. Give the counts that result, and the log."""

    def combined(header, rows, **columns):
        lines = [f"lon,lat,{header}", *(f"{HERE},{row}" for row in rows)]
        found, counts, said = matched(network, file("c.csv", "\n".join(lines)), **columns)
        assert len(found) == len(rows)
        return counts.vehicles[counts.left_out == ""].tolist(), said

    return combined


@pytest.mark.parametrize(
    ("header", "cell", "columns"),
    [
        ("geom", "POINT ({x} {y})", {}),
        ("where", "({y}, {x})", {}),
        ("where", "{x},{y}", {}),
        ("breite;laenge", "{y};{x}", {}),
        ("lon;lat", "{y};{x}", {}),
        ("easting;northing;wgs_lon;wgs_lat", "530000;180000;{x};{y}", {}),
        ("lon;lat;a;b", "0;0;{x};{y}", {"place": "A, b"}),
    ],
)
def test_places_are_found_by_what_they_hold(build, file, header, cell, columns):
    far_north = [street(*((x, y + 9000) for x, y in line)) for line in LINES]
    network = build(far_north)
    spots = [degrees((x, 9000)) for x in (50, 100, 150)]
    rows = [cell.format(x=f"{x:.7f}", y=f"{y:.7f}") + ";100" for x, y in spots]
    _, counts, _ = matched(network, file("c.csv", "\n".join([f"{header};vph", *rows])), **columns)
    assert counts.degrees.ravel() == pytest.approx([at for spot in spots for at in spot], abs=1e-7)


def test_streets_and_directions_are_found_by_what_they_hold(network, file):
    rows = [
        "{},{},Column 0,Row {},{},{},50".format(*degrees(spot), spot[1], flow, way)
        for spot in SPOTS
        for flow, way in (("PRESCRIBED", "EAST"), ("COUNTER", "WEST"))
    ]
    path = file("c.csv", "\n".join(["lon,lat,von,strasse,direction,richtung,vph", *rows]))
    found, _, said = matched(network, path)
    assert found[:2] == [{((0, 0), (200, 0))}, {((200, 0), (0, 0))}]
    assert "taken from “strasse”" in said
    assert "By “richtung”" in said
    assert "Warning" not in said


def test_a_side_of_the_road_is_not_taken_for_a_direction(network, file):
    rows = ["{},{},{},50".format(*degrees(spot), side) for spot, side in zip(SPOTS, "NSN")]
    found, _, said = matched(network, file("c.csv", "\n".join(["lon,lat,side,vph", *rows])))
    assert found[0] == ROW_0
    assert "“side” holds compass points" in said


QUARTERS = [(hour, minute) for hour in (7, 8) for minute in (0, 15, 30, 45)]


@pytest.mark.parametrize(
    ("header", "rows", "columns", "vehicles"),
    [
        ("vph", ["80", "80"], {}, [80]),
        ("jahr,aadt", [f"{YEAR},900", "2001,500"], {}, [90]),
        ("year,aadt", [f"{YEAR},0", f"{YEAR - 1},500"], {}, [50]),
        ("d,aadt", ["30/12/2020,100", "01/02/2024,700", "02/02/2024,900"], {}, [80]),
        ("date,aadt", ["45290,100", "45292,700"], {}, [70]),
        ("year_built,year,aadt", ["1990,2001,100", "1990,2024,700"], {}, [70]),
        ("hour,buses,vph", ["7,1,50", "8,2,90", "11,0,30"], {}, [90]),
        ("hour,vph", ["7,50", "8,90", "11,30"], {"hour": 11}, [30]),
        ("uur,vph", [f"{hour},{10 + hour}" for hour in range(24)], {}, [33]),
        ("uur,vph", ["7,50", "8,90"], {"when": "uur"}, [90]),
        ("t,vph", [f"{hour}:{minute:02},{hour}" for hour, minute in QUARTERS], {}, [32]),
        ("t,vph", [f"{h}:{minute:02},{h}" for h, minute in QUARTERS], {"hour": 7.5}, [30]),
        ("hh,mm,vph", [f"{hour},{minute},{hour}" for hour, minute in QUARTERS], {}, [32]),
        ("t,vph", ["07:00-10:00,300", "10:00-16:00,360"], {"hour": 8}, [100]),
        ("t,vph", ["7:00,50", "8:00,90", "Total,140"], {}, [90]),
        (
            "at,vph",
            [f"2024-05-{day}T0{hour}:00:00Z,{day * hour}" for day in (10, 20) for hour in (7, 8)],
            {},
            [120],
        ),
        ("lane,vph", ["1,50", "2,30", "3,20"], {}, [100]),
        ("lane,vph", ["1,50", "2,50"], {}, [100]),
        ("spur,vph", ["1,50", "2,30"], {"parts": "spur"}, [80]),
        ("art,vph", ["Pkw,90", "Kfz,100", "Lkw,10"], {}, [100]),
        ("kind,vph", ["Cars,90", "HGV,10", "Motorcycles,5", "Pedal cycles,40"], {}, [105]),
        ("kind,vph", ["All vehicles,100", "Heavy,10"], {}, [100]),
        ("class,lane,vph", ["a,1,10", "a,2,20", "b,1,1", "b,2,3"], {}, [34]),
        ("dir,vph", ["E,60", "W,40", "both,100"], {}, [60, 40]),
        ("dir,vph", ["E,60", "both,100"], {}, [100]),
        ("dir,year,vph", ["E,2001,6", "W,2001,4", f"both,{YEAR},100"], {}, [100]),
        ("dir,vph", ["in,60", "out,40"], {"parts": "dir"}, [100]),
    ],
)
def test_the_rows_of_a_site_are_combined(combined, header, rows, columns, vehicles):
    found, said = combined(header, rows, **columns)
    assert found == pytest.approx(vehicles)
    assert "has several rows for one site, which are combined" in said
    assert "such as row" not in said


def test_what_cannot_be_told_is_averaged_and_named(combined):
    found, said = combined("spur,vph", ["1,50", "2,30"])
    assert found == [40]
    assert "such as row 2, differ in “spur”" in said
    assert "such as row 2, differ in “spur”" in combined("spur,vph", ["1,50", "2,50"])[1]
    assert "such as row" not in combined("spur,vph", ["1,50", "1,50"])[1]
    assert "over 10 years old, back to the year 2001" in combined("year,vph", ["2001,50"])[1]
    with pytest.raises(InputError, match=r"from 9:00(.|\n)*one of: 7, 8"):
        combined("hour,vph", ["7,50", "8,90"], hour=9)
    with pytest.raises(InputError, match="no column “lanes”"):
        combined("lane,vph", ["1,50"], parts="lanes")


def test_all_sites_take_the_same_hour(network, file):
    rows = [(0, 8, 500), (0, 17, 400), (1, 8, 20), (1, 17, 90), (2, 12, 70)]
    lines = ["{},{},{},{}".format(*degrees(SPOTS[at]), hour, vph) for at, hour, vph in rows]
    found, counts, _ = matched(network, file("c.csv", "\n".join(["lon,lat,hour,vph", *lines])))
    assert counts.vehicles[counts.left_out == ""].tolist() == [500, 20]
    assert (found[1], found[4]) == ("combined", "no count in the modelled hour")


def test_a_site_that_moved_is_known_by_its_id(network, file):
    rows = [(7, 2001, 80, 0), (7, YEAR, 100, 0), (8, YEAR, 300, 200)]
    lines = ["1,{},{},{},{},50".format(id_, year, *degrees(at)) for id_, year, *at in rows]
    path = file("c.csv", "\n".join(["region_id,point_id,year,lon,lat,vph", *lines]))
    found, _, said = matched(network, path)
    assert found[:2] == ["combined", ROW_0]
    assert "same “point_id”" in said


@pytest.mark.parametrize(
    ("cells", "vehicles", "words"),
    [
        (["14.200", "850", "1.234"], [1420, 85, 123.4], "Warning: The points in “aadt” are taken"),
        (["523.417", "850", "900"], [52.3417, 85, 90], "Matched 3 of 3"),
        (["14.2", "1.8", "850"], [1.42, 0.18, 85], "Warning: 2 sites have under 5 vehicles"),
        (["99999", "800", "850"], [9999.9, 80, 85], "Warning: 1 site has over 4 times"),
        (["0", "800", "850"], [0, 80, 85], "Warning: Left out 1 site with a count of 0"),
    ],
)
def test_odd_numbers_are_named(network, file, cells, vehicles, words):
    rows = ["{};{};{}".format(*degrees(spot), cell) for spot, cell in zip(SPOTS, cells)]
    _, counts, said = matched(network, file("c.csv", "\n".join(["lon;lat;aadt", *rows])))
    assert counts.vehicles == pytest.approx(vehicles)
    assert words in said


def test_an_encoding_is_named_and_taken(build, tmp_path):
    lines = grid()
    for line in lines:
        line["properties"]["name"] = line["properties"]["name"].replace("Row", "Улица")
    network = build(lines)
    rows = ["{},{},Улица {},{}".format(*degrees(spot), spot[1], 50 + spot[1]) for spot in SPOTS]
    path = tmp_path / "c.csv"
    path.write_text("\n".join(["lon,lat,street,vph", *rows]), "cp1251")
    assert "name its encoding with `encoding`" in matched(network, path)[2]
    assert "Most sites" not in matched(network, Path(f"{path}|encoding=cp1251"))[2]
    assert fit(network, path, encoding="cp1251").tables["sites"]["name"][0] == "Улица 0"


@pytest.mark.parametrize(
    ("name", "ref", "is_on_it"),
    [
        ("A12", "A12", True),
        ("A 12", "E30;A12", True),
        ("A12(M)", "A12 (M)", True),
        ("A12M", "A12(M)", True),
        ("I-95 at Exit 4", "US 1;I 95", True),
        ("SR 099", "CA 99", True),
        ("B12", "A12", False),
        ("A120", "A12", False),
        ("U", "A12", False),
    ],
)
def test_a_count_finds_its_road_by_number(build, file, name, ref, is_on_it):
    lines = grid()
    lines[0]["properties"]["ref"] = ref
    lines[4]["properties"]["name"] = "Upton Road"
    # It is nearer to the side street, which also takes the names that no road has.
    found, _, _ = matched(build(lines), file("c", [point(2, 12, road=name, vph=50)]))
    assert all(start[1] == end[1] for start, end in found[0]) == is_on_it


def test_placeholders_lose_no_site(network, file):
    sites = [point(*spot, road="Unclassified", vph=50) for spot in SPOTS]
    sites += [point(90, 0, road="Row 0", vph=50), point(80, 0, road="Back Lane", vph=50)]
    found, _, _ = matched(network, file("c", [*sites, point(70, 0, road="U", vph=50)]))
    assert [at for at, links in enumerate(found) if isinstance(links, str)] == [4]


def test_a_section_is_counted_where_it_follows_its_road(network, file):
    sections = [
        road((-9000, 5), (300, 5), vph=50),  # Its own middle is far beyond the roads.
        road((0, 205), (700, 205), vph=50),
        road((100, -200), (100, 100), vph=50),  # It only crosses a road.
    ]
    found, _, _ = matched(network, file("c", sections))
    assert found == [ROW_0, {((200, 200), (430, 200)), ((430, 200), (200, 200))}, "no road near"]


def test_a_line_may_be_one_carriageway(build, file):
    dual = {"highway": "primary", "oneway": "yes", "name": "Grand Boulevard"}
    sides = [street((x, -99), (x, 0), (x, 25), (x, 99)) for x in (0, 300)]
    network = build([road((0, 0), (300, 0), **dual), road((300, 25), (0, 25), **dual), *sides])
    east, west = ((0, 0), (300, 0)), ((300, 25), (0, 25))
    south, north = road((0, 1), (300, 1), vph=60), road((0, 24), (300, 24), vph=40)
    assert matched(network, file("c", [south]))[0] == [{east, west}]
    assert matched(network, file("c", [south, north]))[0] == [{east}, {west}]
    assert matched(network, file("c", [road((0, 1), (300, 1), vph=9, dir="W")]))[0] == [{west}]


def test_lines_drawn_both_ways_count_one_each_unless_they_follow_each_other(network, file):
    there, back = road((0, 0), (200, 0), vph=60), road((200, 0), (0, 0), vph=40)
    found, _, _ = matched(network, file("c", [there, back]))
    assert found == [{((0, 0), (200, 0))}, {((200, 0), (0, 0))}]
    halves = [road((0, 0), (100, 0), vph=60), road((200, 0), (100, 0), vph=40)]
    assert matched(network, file("c", halves))[0] == [ROW_0, ROW_0]


CELLS = st.sampled_from(
    "|0|1|7|8|15|24|2001|2024-05-14|14/05/24 8:15|8:00|7-9|E|W|both|Total|cars|bike|U|A12|1.200|"
    "n/a|POINT (0.001 0)|LINESTRING (0 0, 0 0)|LINESTRING (0 0, 0.001 0)|0.0, 0.001|²|٣".split("|")
)
HEADINGS = st.sampled_from("hour mm year lane class dir street site_id geom a b".split())


@fuzz
@given(
    headings=st.lists(HEADINGS, min_size=3, max_size=3, unique=True),
    rows=st.lists(st.tuples(CELLS, CELLS, CELLS, st.sampled_from(["", 0, 9])), min_size=1),
    role=st.sampled_from(["when", "parts", "site", "place", "street"]),
    is_named=st.booleans(),
)
def test_any_table_is_read_or_refused(network, tmp_path_factory, headings, rows, role, is_named):
    path = tmp_path_factory.getbasetemp() / "fuzzed_counts.csv"
    lines = [["lon", "lat", *headings, "vph"], *([*degrees(SPOTS[0]), *row] for row in rows)]
    path.write_text("\n".join(";".join(map(str, line)) for line in lines), "utf-8")
    with suppress(InputError):
        found, counts, _ = matched(network, path, **({role: headings[0]} if is_named else {}))
        assert len(found) == len(rows)
        assert (counts.vehicles[counts.left_out == ""] > 0).all()


@fuzz
@given(st.text("AIM019 -;(m)/é²"))
def test_any_text_has_numbers_or_none(text):
    assert all(number.digits in text for number in road_numbers(text) | site_numbers(text))
