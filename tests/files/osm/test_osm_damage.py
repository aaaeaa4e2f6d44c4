"""A bad OpenStreetMap file is refused with a cause and a cure."""

import gzip
import io
import random
import zipfile
import zlib

import pytest
from osm_files import converted, crossroads, save_osm

from mcm import InputError
from mcm.files.osm.protobuf import long_list, running_sums
from mcm.roads.osm_rules import read_osm_rules


def number(value):
    encoded = b""
    while value > 127:
        encoded += bytes([value % 128 + 128])
        value //= 128
    return encoded + bytes([value])


def field(key, value):
    if isinstance(value, int):
        return number(key * 8) + number(value)
    return number(key * 8 + 2) + number(len(value)) + value


def blob(kind, content, size=None):
    header = field(1, kind) + field(3, size or len(content))
    return len(header).to_bytes(4, "big") + header + content


def pbf(content, feature=b"DenseNodes", size=None):
    return blob(b"OSMHeader", field(1, field(4, feature))) + blob(b"OSMData", content, size)


def one_node(tags=b"\1\2\0", latitude=b"\x14", settings=b""):
    """A raw block with a dense node at 20, 10 in the block's units."""
    texts = field(1, b"") + field(1, b"barrier") + field(1, b"block")
    dense = field(1, b"\2") + field(8, latitude) + field(9, b"\x28") + field(10, tags)
    return field(1, field(1, texts) + field(2, field(2, dense)) + settings)


@pytest.fixture
def read(tmp_path):
    def read(data, name="roads.osm.pbf"):
        (tmp_path / name).unlink(missing_ok=True)  # Writing over a file waits for the disk.
        (tmp_path / name).write_bytes(data)
        return read_osm_rules(tmp_path / name, lambda: None)

    return read


def test_numbers_of_every_length():
    values = [2**bits - 1 for bits in range(64, -1, -1)] + [2**bits for bits in range(64)]
    assert long_list(b"".join(map(number, values))).tolist() == values
    assert running_sums(bytes([4, 1, 3, 0xAC, 2])).tolist() == [2, 1, -1, 149]
    assert running_sums(b"").tolist() == []


def test_a_block_may_have_its_own_units_and_origin(read):
    settings = field(17, 10**8) + field(19, 40 * 10**9) + field(20, 2**64 - 5 * 10**9)
    assert read(pbf(one_node(settings=settings))).barriers == ((-3.0, 41.0),)


def test_an_empty_value_may_be_written_as_0(read):
    assert len(read(pbf(one_node(tags=b"\2\0\1\2\0"))).barriers) == 1


ENTITIES = b'<!DOCTYPE osm [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><osm>&b;</osm>'
BAD_FILES = {
    "does not start as": lambda: b"",
    "file is cut off": lambda: pbf(one_node())[:-1],
    "larger than the format": lambda: pbf(b"", size=2**40),
    "block is larger": lambda: pbf(field(3, zlib.compress(bytes(2**25 + 1), 1))),
    "block is cut short": lambda: pbf(field(3, zlib.compress(b"roads")[:-4])),
    "decompressing": lambda: pbf(field(3, b"roads")),
    "uses Zstandard": lambda: pbf(field(7, b"roads")),
    "uses the feature HistoricalInformation": lambda: pbf(one_node(), b"HistoricalInformation"),
    "too many things": lambda: pbf(field(1, b"\x08\0" * 1_000_001)),
    "number is too long": lambda: pbf(one_node(latitude=b"\xff" * 10 + b"\1")),
    "differ in length": lambda: pbf(one_node(latitude=b"\1\1")),
    "text is missing": lambda: pbf(one_node(tags=b"\1\x09\0")),
    "tags are cut short": lambda: pbf(one_node(tags=b"\1\0")),
    "not on Earth": lambda: pbf(one_node(latitude=number(2**40))),
    "uses XML entities": lambda: ENTITIES,
    "no element found": lambda: b"<osm><way id='1'>",
    "wrong in line 2": lambda: b"<osm>\n<node id='one'/></osm>",
    "nested too deeply": lambda: b"<osm>" * 100,
    "far too long": lambda: b"<osm><node id='" + b"1" * 10_000_000,
}


@pytest.mark.parametrize("cause", BAD_FILES)
def test_each_fault_is_named(read, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(BAD_FILES[cause]())
    assert "roads.osm.pbf" in str(caught.value.cause)
    assert str(caught.value.cure)


def zipped(data):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("roads.pbf"), data)
    return packed.getvalue()


def spoiled(data, dice):
    data = bytearray(data)
    for _ in range(dice.randint(1, 3)):
        at = dice.randrange(len(data))
        data[at : at + dice.choice([0, 1, 1, 1, 5])] = dice.randbytes(dice.choice([0, 1, 1, 1]))
    return bytes(data[: dice.choice([None] * 9 + [dice.randrange(len(data))])])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("options", "suffix"),
    [
        ("osm", "osm"),
        ("pbf", "pbf"),
        ("pbf,pbf_compression=none", "pbf"),
        ("pbf,pbf_compression=none,pbf_dense_nodes=false", "pbf"),
        ("pbf", "gz"),
        ("pbf", "zip"),
    ],
)
def test_random_damage_gives_no_raw_error(read, tmp_path, options, suffix):
    source = save_osm(tmp_path / "a.osm", crossroads())
    data = converted(source, tmp_path / "whole", options).read_bytes()
    pack = {"gz": lambda data: gzip.compress(data, mtime=0), "zip": zipped}.get(suffix, bytes)
    whole = pack(data)
    assert len(read(whole, f"roads.{suffix}").bans) == 1
    dice = random.Random(options)
    refused = 0
    for _ in range(400):
        try:
            read(spoiled(whole, dice), f"roads.{suffix}")
        except InputError:
            refused += 1
    assert refused > 100
