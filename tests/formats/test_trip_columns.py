"""Trip tables with headings of their own, ids in other spellings, and several demands."""

import json

import pytest
from plans import grid, point

from mcm import Demand, InputError, Model, Network, studies

IDS = ["007", "20", "1000"]
EXPECTED = {("007", "20"): 120, ("20", "1000"): 30, ("1000", "007"): 8}


def read(table, ids=IDS, **choices):
    """Give each pair's trips and the log. Each pair has a link of its own."""
    pairs = [(one, other) for one in ids for other in ids if one != other]
    network = Network.from_links(*zip(*pairs), [60] * len(pairs))
    solution = Model(network, demand=Demand.zones(None, table, **choices), capacity=1e9).solve()
    flows = {pair: round(flow, 6) for pair, flow in zip(pairs, solution.links["flow"]) if flow}
    return flows, "\n".join(("Warning: " * note.warning) + str(note) for note in solution.notes)


@pytest.mark.parametrize(
    "text",
    [
        "orig_taz,dest_taz,total\n007,20,120\n20,1000,30\n1000,007,8",
        "OTAZ;DTAZ;n\n7;20;120\n20;1000;30\n1000;7;8",
        "n,work_id,home_id\n120,20,7\n30,1000,20\n8,7,1000",
        "from,to,cars\n7.00,20.00,120\n20.00,1000.00,30\n1000.00,7.00,8",
        "from,to,cars\n7.000,20.000,120\n20.000,1000.000,30\n1000.000,7.000,8",
        'from,to,cars\n7,20,120\n20,"1,000",30\n"1,000",7,8',
        "from,to,cars\nZone 7,Zone 20,120\nZone 20,Zone 1000,30\nZone 1000,Zone 7,8",
        ",i,j,value\n0,7,20,120\n1,20,1000,30\n2,1000,7,8",
        "w,h,all,young,old,made\n20,7,120,100,20,2024\n1000,20,30,9,21,2024\n7,1000,8,0,8,2024",
        "Flows\n\norigin,destination,km,volume\n7,20,1.5,120\n20,1000,2,30\n1000,7,3,8",
        '"","X7","X20","X1000"\n"7",0,120,0\n"20",0,0,30\n"1000",8,0,0',
        "0,7,20,1000\n7,0,120,0\n20,0,0,30\n1000,8,0,0",
        "o,7,20,1000,Summe\n7,0,120,0,120\n20,0,0,30,30\n1000,8,0,0,8\nSumme,8,120,30,158",
        "o,7,20,1000,\n7,0,120,0,120\n20,0,0,30,30\n1000,8,0,0,8\n,8,120,30,158",
        "name,id,7,20,1000\nMill,7,0,120,0\nQuay,20,0,0,30\nPark,1000,8,0,0",
        "3 x 3,,,7,20,1000\n,Name,,Mill,Quay,Park\n,,Sum,8,120,30\n"
        "7,Mill,120,0,120,0\n20,Quay,30,0,0,30\n1000,Park,8,8,0,0",
    ],
)
def test_a_table_is_read_by_what_it_holds(file, text):
    flows, log = read(file("t.csv", text))
    assert flows == EXPECTED
    assert "Warning" not in log


def test_the_columns_that_were_taken_are_named(file):
    _, log = read(file("t.csv", "n,work_id,home_id,note\n120,20,7,x\n30,1000,20,y"))
    assert "origins are in “home_id”, destinations in “work_id” and trips in “n”" in log
    assert "Not used: note" in log
    assert "such as “7” as “007”" in log


def test_headings_that_give_no_direction_get_a_warning(file):
    table = file("t.csv", "p,q,r\n7,20,120\n20,1000,30\n1000,7,8")
    flows, log = read(table)
    assert flows == EXPECTED
    assert "Warning: The headings of t.csv do not say which way" in log
    flows, log = read(table, origin_column="Q", destination_column="1")
    assert flows == {pair[::-1]: trips for pair, trips in EXPECTED.items()}
    assert "Warning" not in log


def test_a_list_with_no_header_keeps_its_first_row(file):
    flows, log = read(file("t.csv", "7,1000,20\n20,1000,7\n"))
    assert flows == {("007", "1000"): 20, ("20", "1000"): 7}
    assert "Warning: t.csv has no header row" in log


def test_a_prefix_counts_where_the_column_also_has_plain_ids(file):
    flows, log = read(file("t.csv", "origin,destination,trips\n7,20,120\nX20,7,5\n"))
    assert flows == {("007", "20"): 120}
    assert "not on the map: x20" in log


def test_ids_that_differ_only_in_zeros_stay_apart(file):
    table = file("t.csv", "origin,destination,trips\n07,7,3\n7,07,4\n007,7,5\n")
    flows, log = read(table, ["7", "07"])
    assert flows == {("07", "7"): 3, ("7", "07"): 4}
    assert "not on the map: 007" in log


@pytest.mark.parametrize(
    ("cells", "total"),
    [('360|"1,025"', 1385), ('"1,025"|"2,125"', None), ('3600|"1,025"', None)],
)
def test_whole_numbers_below_a_thousand_settle_a_comma(file, cells, total):
    table = file("t.csv", "origin,destination,trips\n7,20,{}\n20,7,{}".format(*cells.split("|")))
    if total:
        assert sum(read(table)[0].values()) == total
    else:
        with pytest.raises(InputError, match="ambiguous"):
            read(table)


WIDE = "origin,destination,am,pm,total\n7,20,120,5,125\n20,7,10,90,100\n"
LONG = "origin,destination,tod,trips\n7,20,AM,120\n20,7,AM,10\n7,20,PM,5\n20,7,pm,90\n"


@pytest.mark.parametrize("text", [WIDE, LONG])
def test_several_demands_are_chosen_reversed_or_added_only_when_asked(file, text):
    table = file("t.csv", text)
    with pytest.raises(InputError, match=r"several demands: am, pm.*\n.*`table_period`"):
        read(table)
    assert read(table, table_period="PM")[0] == {("007", "20"): 5, ("20", "007"): 90}
    assert read(table, table_period="am", reverse_trips=True)[0][("20", "007")] == 120
    assert read(table, table_period="am, pm")[0] == {("007", "20"): 125, ("20", "007"): 100}
    with pytest.raises(InputError, match=r"no demand “night”.*\n.*am, pm"):
        read(table, table_period="night")


def test_any_column_can_tell_demands_apart(file):
    table = file("t.csv", "origin,destination,mode,trips\n7,20,car,120\n7,20,bus,30\n")
    flows, log = read(table)
    assert flows == {("007", "20"): 150}
    assert "If one of “mode” tells demands apart" in log
    assert read(table, period_column="mode", table_period="car")[0] == {("007", "20"): 120}


def test_a_travel_time_is_no_period(file):
    table = file("t.csv", "origin,destination,time,trips\n7,20,12,120\n20,7,15,30\n")
    assert read(table)[0] == {("007", "20"): 120, ("20", "007"): 30}


@pytest.mark.parametrize("text", [WIDE.replace(",total", ",night"), LONG])
def test_each_demand_can_be_a_period(mcm, file, text):
    zones = file("zones", [point(0, 100, zone=7), point(400, 300, zone=20)])
    flags = ["--zones", zones, "--trip-table", file("t.csv", text), "-o", "out.gpkg", "--json"]
    roads = file("roads", grid())
    both = mcm("periods", roads, *flags, "--capacity", 20, "--table-period", "am=7-9,pm")
    hours = [
        json.loads(mcm("hotspots", roads, *flags, "--capacity", 20, *more).out)["queued_hours"]
        for more in (["--table-period", "am", "--period", 120], ["--table-period", "pm"])
    ]
    assert min(hours) > 0
    assert json.loads(both.out)["queued_hours"] == pytest.approx(sum(hours))
    assert "am=7-9, pm=17:00-18:00" in both.err


def test_periods_take_their_times_from_their_names(file):
    table = file("t.csv", "origin,destination,h08,h07\na,b,600,300\n")
    demand = Demand.zones(None, table, table_period="h07")
    today = Model(Network.from_links("ab", "ba", [60, 60]), demand=demand, capacity=500).solve()
    profile = studies.periods(today).tables["profile"]
    assert [time[11:16] for time in profile["begins"]] == ["07:00", "08:00"]
    assert profile["dq"].tolist() == pytest.approx([0, 100])


def test_periods_with_no_times_are_refused_with_the_cure(file):
    table = file("t.csv", "origin,destination,work,shop\na,b,600,300\n")
    demand = Demand.zones(None, table, table_period="work")
    today = Model(Network.from_links("ab", "ba", [60, 60]), demand=demand).solve()
    with pytest.raises(InputError, match="work=07:00-09:00"):
        studies.periods(today)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("names", [("€", "É"), ("Ã", "Â"), ("Île", "Nº1"), ("Ö", "l’Étoile")])
def test_the_usual_encodings_need_no_setting(tmp_path, encoding, names):
    (tmp_path / "t.csv").write_bytes("o,d,trips\n{},{},3\n".format(*names).encode(encoding))
    assert read(tmp_path / "t.csv", names)[0] == {names: 3}


@pytest.mark.parametrize(
    ("encoding", "names"), [("cp1251", ("Север", "Парк")), ("shift_jis", ("東京", "大阪"))]
)
def test_any_other_encoding_is_named(mcm, tmp_path, file, encoding, names):
    links = file("links.csv", "from,to,seconds\n{0},{1},60\n{1},{0},60".format(*names))
    table = tmp_path / "t.csv"
    table.write_bytes("o;d;trips\n{};{};3\n".format(*names).encode(encoding))
    flags = ["--trip-table", table, "-o", "out.csv", "--json"]
    assert "--encoding" in mcm("solve", links, *flags, status=2).err
    assert read(f"{table}|encoding={encoding}", names)[0] == {names: 3}
    links.write_bytes(links.read_text("utf-8").encode(encoding))
    assert json.loads(mcm("solve", links, *flags, "--encoding", encoding).out)["trips"] == 3
    assert "not known" in mcm("solve", links, *flags, "--encoding", "rot13", status=2).err


def test_typed_numbers_are_not_read_as_text(file):
    rows = [point(0, 0, origin="a", destination="b", cars=1.125, vans="2,5")]
    assert read(file("t", rows), "ab", trips_column="cars,vans")[0] == {("a", "b"): 3.625}


def test_ids_that_a_spreadsheet_has_rounded_are_explained(file):
    table = file("t.csv", "w,h,n\n1.7031E+14,1.7031E+14,5\n")
    with pytest.raises(InputError, match="rounded long ids"):
        read(table, ["170310101001001", "170310101001002"])


@pytest.mark.parametrize(
    ("text", "choices"),
    [
        ("from  to trips\n 7  20 120\n20 1000 30\n1000 7 8", {}),
        ("o,d,trips,time\n7,20,120,00:12\n20,1000,30,00:15\n1000,7,8,00:21", {}),
        ("o,d,trips,town\n7,20,120,A am See\n20,1000,30,B am See\n1000,7,8,C am See", {}),
        ("$US survey\no,d,trips\n7,20,120\n20,1000,30\n1000,7,8", {}),
        ("* SUMO\n$OR;D2\n7:00 8:00\n1\nz7 z20 120\nz20 z1000 30\nz1000 z7 8", {}),
        ("$O;D2\n- -\n1\n7 20 120\n20 1000 30\n1000 7 8", {}),
        ("o,d,tod,n\n7,20,AM,120\n20,1000,AM,30\n1000,7,AM,8", {"table_period": "am"}),
        ("o,d,k,n\n7,20,AM,120\n7,20,OP,1\n20,1000,AM,30\n1000,7,AM,8", {"table_period": "am"}),
        ("o,d,7,20\n7,20,120,1\n7,1000,0,1\n20,1000,30,1\n1000,7,8,2", {"table_period": "7"}),
    ],
)
def test_what_only_looks_like_periods_or_another_format_is_read_rightly(file, text, choices):
    flows, log = read(file("t.txt", text), **choices)
    assert flows == EXPECTED
    assert "Warning" not in log


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("o,d,km,cars\n7,20,1.5,100\n20,7,2.5,100", "and not “cars”, where all rows are alike"),
        ("to/from,7,20\n7,0,5\n20,9,0", "are labelled “to/from”, and were read as origins"),
        ("origin,7,20\ndestination,,\n7,0,5\n20,9,0", "are labelled “destination”"),
    ],
)
def test_a_doubtful_reading_gets_a_warning(file, text, words):
    _, log = read(file("t.csv", text))
    assert any(line.startswith("Warning") and words in line for line in log.splitlines())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("o,d,AMPeak,PMPeak,Daily\n7,20,1,2,3\n20,7,2,4,6", "several demands"),
        ("w_code,h_code,all,young,old\n501,502,27,7,20\n502,501,1007,1000,7", "None of the zones"),
    ],
)
def test_numbers_of_trips_are_taken_neither_for_their_sum_nor_for_zones(file, text, words):
    with pytest.raises(InputError, match=words):
        read(file("t.csv", text))


def test_the_names_of_one_end_do_not_go_with_the_codes_of_the_other(file):
    text = "home code,home label,work code,work label,count\n7,a,20,b,120\n20,b,7,a,30"
    flows, _ = read(file("t.csv", text), ids=[*IDS, "a", "b"])
    assert flows == {("007", "20"): 120, ("20", "007"): 30}
