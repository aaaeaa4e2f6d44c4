"""OpenStreetMap files as editors, Overpass and clipping tools write them."""

import gzip
import random

import pytest
from fuzzing import fuzz
from hypothesis import given
from hypothesis import strategies as st
from osm_files import converted, crossroads, grid_place, node, save_osm, way
from plans import log

from mcm import InputError, read_roads
from mcm.files.osm import xml_ways
from mcm.files.osm.protobuf_batch import Batch
from mcm.files.osm.reading import read_ways

NODES = [node(number, *grid_place(number)) for number in (2, 12, 20, 21, 22, 23, 24, 32, 42)]
CROSS = [way(1, [2, 12, 22, 32, 42]), way(2, [20, 21, 22, 23, 24])]
FORMATS = ["xml", "pbf"]


def read(tmp_path, things, kind="xml"):
    path = save_osm(tmp_path / "town.osm", things)
    return read_roads(path if kind == "xml" else converted(path, tmp_path / "town.osm.pbf", kind))


def size(network):
    return len(network.ids), len(network.tails)


@pytest.mark.parametrize("mark", ["action='delete' id='3'", 'id="3" visible="false"'])
def test_a_deleted_way_is_left_out(tmp_path, mark):
    network = read(tmp_path, [*NODES, *CROSS, way(3, [12, 23]).replace('id="3"', mark)])
    assert size(network) == (5, 8)
    assert "Left out 1 way that the file marks as deleted" in log(network)


def test_what_an_editor_adds_has_negative_ids(tmp_path):
    network = read(tmp_path, [node(-5, *grid_place(43)), *NODES, way(-9, [32, -5]), *CROSS])
    assert size(network) == (7, 12)


@pytest.mark.parametrize("kind", FORMATS)
def test_a_way_is_cut_where_its_nodes_are_missing(tmp_path, kind):
    network = read(tmp_path, [*NODES, *CROSS, way(3, [12, 98, 99, 23])], kind)
    assert size(network) == (5, 8)
    assert "Warning: Cut 1 way where nodes are missing from the file: 3." in log(network)


@pytest.mark.parametrize("kind", FORMATS)
def test_missing_ends_need_no_warning(tmp_path, kind):
    network = read(tmp_path, [*NODES, *CROSS, way(3, [98, 12, 23, 99])], kind)
    assert size(network) == (7, 14)
    assert "Warning" not in log(network)


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize(("middle", "junction_count"), [(22, 7), (50, 6)])
def test_a_bridge_joins_only_at_a_shared_node(tmp_path, kind, middle, junction_count):
    bridge = way(2, [20, 21, middle, 23, 24], {"highway": "residential", "bridge": "yes"})
    things = [*NODES, node(50, *grid_place(22)), CROSS[0], bridge, way(3, [12, 23])]
    assert len(read(tmp_path, things, kind).ids) == junction_count


def with_places(text, refs=True):
    """Write a way as Overpass's “out geom” does."""
    for number in range(60):
        place = 'lat="{1:.7f}" lon="{0:.7f}"'.format(*grid_place(number))
        ref = f'ref="{number}"'
        text = text.replace(f"<nd {ref}/>", f"<nd {ref if refs else ''} {place}/>")
    return text


@pytest.mark.parametrize("refs", [True, False])
def test_places_may_be_in_the_ways(tmp_path, refs):
    one_way = way(3, [12, 23], {"highway": "primary", "oneway": "yes", "name": "Cut"})
    ways = [*CROSS, one_way, way(4, [21, 32], {"waterway": "river"})]
    plain = read(tmp_path, [*NODES, *ways])
    network = read(tmp_path, [with_places(text, refs) for text in ways])
    assert size(network) == (7, 13)
    assert network.seconds == pytest.approx(plain.seconds)
    assert list(network.links.name) == list(plain.links.name)
    assert "Warning" not in log(network)


def test_bans_are_placed_by_such_ways(tmp_path):
    things = [with_places(text) for text in crossroads() if not text.startswith("<node")]
    assert len(read(tmp_path, things).shapes.read_rules(lambda: None).bans) == 1


@pytest.mark.parametrize("most_ways", [1, 5000])
def test_nodes_may_follow_the_ways(tmp_path, monkeypatch, most_ways):
    monkeypatch.setattr(xml_ways, "_MOST_WAYS_BEFORE_NODES", most_ways)
    network = read(tmp_path, [*CROSS, way(3, [12, 99, 23]), *NODES])
    assert size(network) == (5, 8)
    assert ("as Overpass writes it" in log(network)) == (most_ways == 1)


def test_ways_without_nodes_are_refused_with_the_query_to_use(tmp_path):
    with pytest.raises(InputError, match="out geom"):
        read(tmp_path, CROSS)


def test_nodes_need_not_be_dense(tmp_path):
    source = save_osm(tmp_path / "a.osm", NODES[1:] + CROSS)
    path = converted(source, tmp_path / "a.osm.pbf", "pbf,pbf_dense_nodes=false")
    ways = read_ways(path, [1], lambda: None)
    assert ways.nodes.tolist() == [2, 12, 22, 32, 42]
    assert ways.has_place.tolist() == [False, True, True, True, True]


def test_chunks_may_end_anywhere(tmp_path, monkeypatch):
    path = tmp_path / "town.osm.gz"
    path.write_bytes(gzip.compress(save_osm(tmp_path / "a.osm", NODES[1:] + CROSS).read_bytes()))
    for chunk_bytes in range(60, 90):
        monkeypatch.setattr(xml_ways, "CHUNK_BYTES", chunk_bytes)
        ways = read_ways(path, [1, 2], lambda: None)
        assert (ways.ids.tolist(), ways.node_count.tolist()) == ([1, 2], [5, 5])
        assert ways.nodes[~ways.has_place].tolist() == [2]


@pytest.mark.parametrize("kind", ["xml", "geom", "pbf,pbf_compression=none"])
def test_a_damaged_file_is_read_or_refused(tmp_path, kind):
    path = save_osm(tmp_path / "a.osm", map(with_places, CROSS) if kind == "geom" else crossroads())
    if kind.startswith("pbf"):
        path = converted(path, tmp_path / "a.osm.pbf", kind)
    whole = path.read_bytes()
    draw = random.Random(1)
    refused = 0
    for _ in range(400):
        data = bytearray(whole)
        for _ in range(draw.randint(1, 4)):
            data[draw.randrange(len(data))] = draw.choice([draw.randrange(256), *b'<>9"\xff'])
        path.write_bytes(data)
        try:
            found = read_ways(path, [1, 2, 3, 4], lambda: None)
        except InputError:
            refused += 1
            continue
        ways = getattr(found, "ways", found)
        assert ways.node_count.sum() == len(ways.nodes) == len(ways.has_place)
    assert 0 < refused < 400


def varint(value):
    return bytes([value]) if value < 128 else bytes([value % 128 + 128]) + varint(value // 128)


@fuzz
@given(st.lists(st.lists(st.integers(-(2**40), 2**40), max_size=4), min_size=1, max_size=5))
def test_a_batch_gives_the_lists_that_were_written(lists):
    messages = []
    for number, nodes in enumerate(lists):
        steps = [after - before for before, after in zip([0, *nodes], nodes)]
        data = b"".join(varint(2 * step if step >= 0 else -2 * step - 1) for step in steps)
        messages.append(b"\x12\1\7\x08" + varint(number * 999) + b"\x42" + varint(len(data)) + data)
    batch = Batch(messages)
    assert batch.numbers(1).tolist() == [999 * number for number in range(len(lists))]
    lengths, nodes = batch.running_sums(8, batch.numbers(1) // 999)
    assert lengths.tolist() == [len(nodes) for nodes in lists]
    assert nodes.tolist() == [node for nodes in lists for node in nodes]
