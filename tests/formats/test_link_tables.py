"""Tables of links and junctions, as people save them."""

import numpy as np
import pyogrio
import pytest
from fuzzing import PIECES, fuzz
from hypothesis import given
from hypothesis import strategies as st

from mcm import InputError
from mcm.formats.link_tables import add_junctions, read_links

CLEAN = "from,to,seconds\nZürich,b,1234.5\nb,007,0.25\n"


def read(tmp_path, content):
    path = tmp_path / "links.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_links(path)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n").encode("cp1252"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace("ü", "u\u0308") + "Total,,1234.75\n",
        "sep=;\nfrom;to;seconds\nZürich;b;1.234,5\nb;007;0,25\n",
        'Links of 2026,,\n\n From , TO,Seconds,\nZürich , b,"1,234.5",\n,,\n\nb,007, 2.5e-1\n',
        "seconds;note;to;from\n1 234,5;x;b;Zürich\n,25;;007;b",
    ],
)
def test_every_spelling_gives_the_same_network(tmp_path, content):
    network = read(tmp_path, content)
    assert network.ids.tolist() == ["Zürich", "b", "007"]
    assert network.seconds.tolist() == [1234.5, 0.25]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "no header row"),
        ("a,b,c\n1,2,3", "from, to, seconds"),
        ("from,to,seconds\n", "no rows"),
        ("from,to,seconds\na,b,12,5", "Row 2 .* more cells"),
        ("from;to;seconds\na;b;1.234", "ambiguous"),
        ("from\tto\tseconds\na\tb\t1.200", "ambiguous"),
        ('from,to,seconds,name\na,b,1,"Main\nb,a,1,x\n', "Row 2 .*\nClose its quotation mark"),
        ("from,to,seconds\na,b,1\n\nb,c,soon", "Row 4 .* “soon”"),
        ("from,to,seconds\na,b,-1", "0 or more"),
        ("from,to,seconds\na,b,", "0 or more"),
        ("from,to,seconds\na,b,1e999", "plain number"),
        ("from,to,seconds\na,,1", "Enter an id"),
        ("from,to,seconds,to\na,b,1,c", "more than one column “to”"),
        (b"PK\x03\x04\0\0", "not a text table"),
    ],
)
def test_a_bad_table_is_explained(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, content)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("id,capacity\nb,-900", "Row 2 .* “-900” for capacity"),
        ("id,generation\nb,1\nb,2", "Row 3 .*\nAn earlier row"),
        ("id,generation\nb,n/a", "Row 2 .* “n/a” for generation"),
        ("id,attraction\n007,1\nb,#N/A", "Row 3 .* “#N/A” for attraction"),
        ("id,capacity\nZ,900", "Z of junctions.csv is not in the network"),
    ],
)
def test_a_bad_junction_table_is_explained(tmp_path, content, words):
    (tmp_path / "junctions.csv").write_text(content)
    with pytest.raises(InputError, match=words):
        add_junctions(read(tmp_path, CLEAN), tmp_path / "junctions.csv", None)


def test_a_misspelt_column_is_named(tmp_path):
    (tmp_path / "junctions.csv").write_text("id,generations,capacity,x\nb,1,900,0")
    network, _ = add_junctions(read(tmp_path, CLEAN), tmp_path / "junctions.csv", None)
    assert "columns of junctions.csv: generations." in str(network.notes[-1])


def test_an_unknown_generation_in_a_spreadsheet_is_refused(tmp_path):
    columns = [np.array(["007", "b"], dtype=object), np.array(["5", "n/a"], dtype=object)]
    pyogrio.raw.write(str(tmp_path / "j.xlsx"), None, columns, ["id", "generation"], driver="XLSX")
    with pytest.raises(InputError, match="“n/a” for generation"):
        add_junctions(read(tmp_path, CLEAN), tmp_path / "j.xlsx", None)


@pytest.mark.parametrize("last_row", ["Total,,1234.75", "Total,2 links,1234.75", "Sum:,,1,234.75"])
def test_a_row_of_totals_is_left_out_with_a_note(tmp_path, last_row):
    network = read(tmp_path, CLEAN + last_row)
    assert network.seconds.tolist() == [1234.5, 0.25]
    assert "Left out row 4 of links.csv" in str(network.notes[0])


def test_a_junction_may_be_named_total(tmp_path, file):
    network = read(tmp_path, "from,to,seconds\na,b,1\nTotal,a,2\n")
    assert network.seconds.tolist() == [1, 2]
    _, amounts = add_junctions(network, file("j.csv", "id,generation\na,1\nTotal,7\n"), None)
    assert amounts.generation.tolist() == [1, 7, 0]


CELLS = st.sampled_from([*PIECES, "\n", "\r", "\t", "a", "b,", "7\n", "\0", "total"])


@fuzz
@given(
    st.sampled_from(",;\t"), st.lists(CELLS, max_size=14).map("".join).map(str.encode) | st.binary()
)
def test_any_table_is_read_or_refused(tmp_path_factory, delimiter, body):
    path = tmp_path_factory.getbasetemp() / "fuzz.csv"
    path.write_bytes("from,to,seconds\na,b,1\n".replace(",", delimiter).encode() + body)
    try:
        outcome = read_links(path).seconds.min() >= 0
    except InputError as error:
        outcome = "fuzz.csv" in str(error)
    assert outcome
