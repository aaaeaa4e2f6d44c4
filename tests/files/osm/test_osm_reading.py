"""Our reader finds in a file what osmium finds."""

import gzip
import random
import zipfile

import pytest
from osm_files import converted, crossroads, node, relation, save_osm, way

from mcm.files.osm.extract import Extract
from mcm.files.osm.reading import is_osm_file, read_extract

SIGNS = ("traffic_signals", "stop", "give_way", "mini_roundabout")
KINDS = {"n": "node", "w": "way", "r": "relation"}
TAGS = [
    {"highway": "stop", "name": "Straße ✋", "note": ""},
    {"barrier": "gate"},
    {"highway": "crossing"},
    {"name": "barrier", "public_transport": "stop"},
    *[{}] * 20,
]


def read(path):
    return read_extract(path, SIGNS, lambda: None)


def read_by_osmium(path):
    osmium = pytest.importorskip("osmium")
    found = Extract()
    for thing in osmium.FileProcessor(str(path), osmium.osm.RELATION):
        if thing.tags.get("type", "").startswith("restriction"):
            members = [(KINDS[member.type], member.ref, member.role) for member in thing.members]
            found.restrictions[thing.id] = (dict(thing.tags), members)
    members = {member[:2] for _, members in found.restrictions.values() for member in members}
    for thing in osmium.FileProcessor(str(path), osmium.osm.WAY):
        if ("way", thing.id) in members:
            found.ways[thing.id] = [item.ref for item in thing.nodes]
    nodes = {number for numbers in found.ways.values() for number in numbers}
    for thing in osmium.FileProcessor(str(path), osmium.osm.NODE):
        if thing.id in nodes:
            found.places[thing.id] = (thing.lon, thing.lat)
        if "barrier" in thing.tags or thing.tags.get("highway") in SIGNS:
            found.points[thing.id] = ((thing.lon, thing.lat), dict(thing.tags))
    return found


@pytest.fixture(scope="module")
def scattered(tmp_path_factory):
    """Two blocks of nodes all over the Earth, with ids of any size, and some members missing."""
    dice = random.Random(1)
    ids = sorted({dice.randint(-(2**bits), 2**bits) for bits in [14, 33, 55] * 3000})
    things = [
        node(number, dice.uniform(-180, 180), dice.uniform(-90, 90), dice.choice(TAGS))
        for number in ids[:-100]
    ]
    things += [way(number, dice.sample(ids, dice.randint(2, 9))) for number in range(-50, 200)]
    for number in range(-5, 60):
        first, second = dice.sample(range(-50, 220), 2)
        members = f"to:w{first} via:n{dice.choice(ids)} from:w{second} :r7"
        kind = dice.choice(["restriction", "restriction:hgv", "route"])
        things.append(relation(number, members, {"type": kind, "restriction": "no_u_turn"}))
    return save_osm(tmp_path_factory.mktemp("osm") / "scattered.osm", things)


@pytest.mark.parametrize(
    "options", ["osm", "pbf", "pbf,pbf_dense_nodes=false", "pbf,pbf_compression=none"]
)
def test_each_form_of_file(scattered, tmp_path, options):
    path = converted(scattered, tmp_path / f"copy.{options[:3]}", options)
    expected = read_by_osmium(path)
    assert all(len(things) > 30 for things in vars(expected).values())
    assert read(path) == expected


@pytest.mark.slow
@pytest.mark.parametrize("city", ["milan", "heidelberg"])
def test_real_cities(shared, city):
    path = shared / "cities" / f"{city}_with_bans.osm.pbf"
    assert read(path) == read_by_osmium(path)


@pytest.mark.parametrize("options", ["osm", "pbf"])
def test_packed_and_misnamed_files(tmp_path, options):
    plain = converted(
        save_osm(tmp_path / "a.osm", crossroads()), tmp_path / f"b.{options}", options
    )
    (tmp_path / "roads.dat").write_bytes(plain.read_bytes())
    (tmp_path / "roads.gz").write_bytes(gzip.compress(plain.read_bytes()))
    with zipfile.ZipFile(tmp_path / "roads.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("README.txt", "Roads")
        archive.write(plain, plain.name)
    for name in ("roads.dat", "roads.gz", "roads.zip"):
        assert is_osm_file(tmp_path / name)
        assert read(tmp_path / name) == read_by_osmium(plain)


def test_other_files_are_told_apart(file, tmp_path):
    assert not is_osm_file(file("roads.geojson", '{"name": "<osm> OSMHeader"}'))
    assert not is_osm_file(file("tile.pbf", "\x1a\x05roads"))
    assert not is_osm_file(tmp_path)


def test_what_an_editor_has_deleted_is_left_out(tmp_path):
    things = [thing.replace('id="901"', 'id="901" action="delete"') for thing in crossroads()]
    things = [thing.replace('id="32"', 'id="32" visible="false"') for thing in things]
    extract = read(save_osm(tmp_path / "edited.osm", things))
    assert not extract.restrictions
    assert list(extract.points) == [22]


@pytest.mark.parametrize("options", ["osm", "pbf"])
def test_reading_can_be_cancelled(scattered, tmp_path, options):
    calls = []

    def cancel_at_second_call():
        calls.append(1)
        if len(calls) == 2:
            raise KeyboardInterrupt

    path = converted(scattered, tmp_path / f"copy.{options}", options)
    if options == "osm":
        path.write_bytes(path.read_bytes() + b"\n" * 2**20)
    with pytest.raises(KeyboardInterrupt):
        read_extract(path, SIGNS, cancel_at_second_call)
