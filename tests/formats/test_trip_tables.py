"""Trip tables, long and square, on junctions."""

import subprocess
import sys

import pytest

from mcm import Demand, InputError, Model, Network
from mcm.files import packed_cells, table_body, table_rows
from mcm.files.ids import KnownIds
from mcm.formats.od_matrix import TripChoices
from mcm.formats.od_tables import read_od_table


def read(table, zones=()):
    return read_od_table(table, KnownIds(zones), TripChoices(), [])[""]()


def solve(ids, table):
    """Give each junction's trips and the log, on a one-way ring."""
    ring = Network.from_links(ids, [*ids[1:], ids[0]], [60] * len(ids))
    solution = Model(ring, demand=Demand.zones(None, table)).solve()
    generated = dict(zip(solution.junctions["jid"], solution.junctions["generated"]))
    return generated, "\n".join(map(str, solution.notes))


@pytest.mark.parametrize(
    "text", ["origin,destination,trips\na,A,10\nA,B,20\nb,a,5\n", ",a,A,B\na,,10,\nA,,,20\nb,5,,\n"]
)
def test_letter_case_counts_only_where_it_tells_junctions_apart(file, text):
    generated, _ = solve(["a", "A", "b"], file("t.csv", text))
    assert generated == {"a": 10, "A": 20, "b": 5}


def test_a_third_spelling_is_neither_junction(file):
    table = file("t.csv", "origin,destination,trips\nAb,c,7\nab,c,1\n")
    generated, log = solve(["ab", "AB", "c"], table)
    assert generated == {"ab": 1, "AB": 0, "c": 0}
    assert "7 trips an hour of zones that are not on the map: Ab" in log


def test_junctions_may_be_named_like_empty_cells(file):
    table = file("t.csv", "origin,destination,trips\nNan,Null,7\nNull,c,1\n")
    assert solve(["Nan", "Null", "c"], table)[0] == {"Nan": 7, "Null": 1, "c": 0}


def test_zones_of_a_square_may_be_named_like_headings(file):
    table = file("t.csv", ",C,D,O\nC,0,1,2\nD,3,0,4\nO,5,6,0\n")
    assert solve(["C", "D", "O"], table)[0] == {"C": 3, "D": 7, "O": 11}


@pytest.mark.parametrize(
    "text",
    [
        "origin,destination,trips\na,b,1\na,Total,2\nTotal,a,4\n",
        ",a,b,Total\na,0,1,2\nb,0,0,0\nTotal,4,0,0\n",
    ],
)
def test_a_junction_named_total_keeps_its_trips(file, text):
    assert solve(["a", "b", "Total"], file("t.csv", text))[0] == {"a": 3, "b": 0, "Total": 4}


def test_totals_are_left_out_with_a_note(file):
    generated, log = solve(["a", "b"], file("t.csv", ",a,b,Sum\na,0,1,1\nb,2,0,2\nTotal,2,1,3\n"))
    assert generated == {"a": 1, "b": 2}
    assert "Left out row 4 of t.csv, “Total”, as totals" in log
    assert "Left out the column “Sum” of t.csv" in log


def test_unknown_trips_in_a_square_are_counted(file):
    _, log = solve(["a", "b"], file("t.csv", ",a,b\na,-,1\nb,n/a,#N/A\n"))
    assert "2 cells of t.csv with a word such as “n/a”" in log


@pytest.fixture
def tiny_batches(monkeypatch):
    monkeypatch.setattr(table_rows, "_CHARACTERS_PER_BLOCK", 10)
    monkeypatch.setattr(table_body, "_CELLS_PER_BATCH", 7)
    monkeypatch.setattr(packed_cells, "_CELLS_PER_BATCH", 4)


def long_table(last_row=""):
    rows = [f"{zone};{zone + 1};{zone},5\r\n" for zone in range(20)]
    return "".join(["o;d;trips\r\n", *rows[:9], "\r\nO;D;Trips\r\n", *rows[9:], last_row])


def test_batches_join_up(tiny_batches, tmp_path):
    (tmp_path / "t.csv").write_bytes(long_table("20;21;1.020,5").encode())
    matrix = read(tmp_path / "t.csv")
    assert matrix.zones == [str(zone) for zone in range(22)]
    assert matrix.origin.tolist() == list(range(21))
    assert matrix.trips.tolist() == [*(zone + 0.5 for zone in range(20)), 1020.5]


@pytest.mark.parametrize(
    ("last_row", "words"),
    [
        ("1;2;1_0", "has “1_0” for trips"),
        ("1;2;inf", "has “inf” for trips"),
        ("1;2;1.5", "has “1.5” for trips"),
        ("1;;2", "has “” for d"),
        ("1;2;3;4", "has more cells"),
        ('Total;;"5\n1;2;3', "has a quoted value that runs on"),
    ],
)
def test_a_fault_in_a_late_batch_is_found(tiny_batches, tmp_path, last_row, words):
    (tmp_path / "t.csv").write_bytes(long_table(last_row).encode())
    with pytest.raises(InputError, match=f"Row 24 of t.csv {words}"):
        read(tmp_path / "t.csv")


def test_a_row_may_be_longer_than_the_longest_cell(file):
    zones = [f"{number:0100}" for number in range(1400)]
    table = file("t.csv", f",{','.join(zones)}\n{zones[0]}{',1' * len(zones)}\n")
    assert read(table, zones).trips.sum() == 1400


UNDER_A_CAP = """
import resource, sys
import mcm
ring = mcm.Network.from_links("ab", "ba", [60, 60])
model, demand = mcm.Model, mcm.Demand.zones(None, sys.argv[1])
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 20_000_000, resource.RLIM_INFINITY))
try:
    model(ring, demand=demand)
except mcm.InputError as error:
    print(error)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="it caps memory as Linux does")
def test_a_table_too_large_for_memory_is_named(file):
    table = file("t.csv", "origin,destination,trips\n" + "a,b,1\n" * 1_000_000)
    ended = subprocess.run([sys.executable, "-c", UNDER_A_CAP, table], capture_output=True)
    assert b"ran out of memory while reading t.csv" in ended.stdout, ended.stderr
