"""One block of an .osm.pbf: some thousands of nodes, ways or relations, and their texts."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence, Sized
from functools import cached_property
from itertools import accumulate

import numpy as np

from ...base.arrays import AnyArray, FloatArray, IntArray
from .extract import (
    LONGEST_TEXT,
    NODE,
    RELATION,
    WAY,
    DamageError,
    Member,
    Point,
    Relation,
    Tags,
    as_place,
    is_restriction,
    is_wanted_point,
)
from .protobuf import (
    Message,
    fields,
    first_number,
    long_list,
    repeated,
    running_sums,
    short_list,
    signed,
    zigzag,
)
from .protobuf_batch import Batch
from .ways import are_among

# The fields of a block,
_TEXTS = 1
_GROUPS = 2
_GRANULARITY = 17
_LATITUDE_OFFSET = 19
_LONGITUDE_OFFSET = 20
# of its table of texts,
_TEXT = 1
# of a group, which holds things of only one kind,
_PLAIN_NODES = 1
_DENSE_NODES = 2
_WAYS = 3
_RELATIONS = 4
# of any thing,
_ID = 1
_KEYS = 2
_VALUES = 3
# of nodes,
_LATITUDE = 8
_LONGITUDE = 9
_DENSE_TAGS = 10
# of a way,
_WAY_NODES = 8
# and of a relation.
_ROLES = 8
_MEMBER_IDS = 9
_MEMBER_KINDS = 10

_KIND_OF_MEMBER = {0: NODE, 1: WAY, 2: RELATION}
_USUAL_GRANULARITY = 100  # In billionths of a degree.
_BILLION = 1e9


class Block:
    """Each part is decoded only when it is asked for."""

    def __init__(self, data: bytes) -> None:
        self._message = Message(data)
        self._groups: dict[int, list[bytes]] = {}  # By the kind of thing that they hold.
        for group in repeated(data, _GROUPS):
            if group:
                kind, _first_thing = next(fields(group))
                self._groups.setdefault(kind, []).append(group)

    @property
    def has_nodes(self) -> bool:
        """Whether it holds nodes, in either form."""
        return _PLAIN_NODES in self._groups or _DENSE_NODES in self._groups

    @property
    def has_ways(self) -> bool:
        """Whether it holds ways."""
        return _WAYS in self._groups

    def restrictions(self) -> Iterator[tuple[int, Relation]]:
        """Give each turn restriction with its id."""
        if not self._may_have_text("restriction"):
            return
        for relation in map(Message, self._things(_RELATIONS)):
            tags = self._own_tags(relation)
            if is_restriction(tags):
                yield signed(relation.number(_ID)), Relation(tags, self._members(relation))

    def ways(self, wanted: Collection[int]) -> Iterator[tuple[int, list[int]]]:
        """Give the id and the nodes of each way that is wanted."""
        for way in self._things(_WAYS):
            way_id = signed(first_number(way, _ID))
            if way_id in wanted:
                yield way_id, _few_running_sums(Message(way).data(_WAY_NODES))

    def way_lists(self, wanted: IntArray) -> tuple[IntArray, IntArray, IntArray]:
        """Give, of many sorted ids, the ways that it holds, their sizes and all their nodes."""
        ways = Batch(list(self._things(_WAYS)))
        ids = ways.numbers(_ID)
        rows = np.flatnonzero(are_among(ids, wanted))
        node_count, nodes = ways.running_sums(_WAY_NODES, rows)
        return ids[rows], node_count, nodes

    def node_ids(self) -> Iterator[IntArray]:
        """Give the ids of all nodes, in batches."""
        for dense in map(Message, self._things(_DENSE_NODES)):
            yield running_sums(dense.data(_ID))
        plain = [zigzag(first_number(node, _ID)) for node in self._things(_PLAIN_NODES)]
        yield np.array(plain, dtype=np.int64)

    def nodes(self) -> Iterator[tuple[IntArray, FloatArray]]:
        """Give the ids of all nodes and their longitudes and latitudes, in batches."""
        for dense in map(Message, self._things(_DENSE_NODES)):
            yield self._dense_nodes(dense)
        rows = [_plain_node(Message(node)) for node in self._things(_PLAIN_NODES)]
        if rows:
            table = np.array(rows, dtype=np.int64)
            yield table[:, 0], self._degrees(table[:, 1:])

    def points(self, signs: Collection[str]) -> Iterator[tuple[int, Point]]:
        """Give each barrier with its id, and each node with one of these values of `highway`."""
        if not any(map(self._may_have_text, ["barrier", *signs])):
            return
        for dense in map(Message, self._things(_DENSE_NODES)):
            yield from self._dense_points(dense, signs)
        for node in map(Message, self._things(_PLAIN_NODES)):
            tags = self._own_tags(node)
            if is_wanted_point(tags, signs):
                node_id, *position = _plain_node(node)
                degrees = self._degrees(np.array(position, dtype=np.int64))
                yield node_id, Point(as_place(degrees.tolist()), tags)

    def _things(self, kind: int) -> Iterator[bytes]:
        for group in self._groups.get(kind, ()):
            yield from repeated(group, kind)

    def _dense_nodes(self, dense: Message) -> tuple[IntArray, FloatArray]:
        ids = running_sums(dense.data(_ID))
        longitudes = running_sums(dense.data(_LONGITUDE))
        latitudes = running_sums(dense.data(_LATITUDE))
        _check_equally_long(ids, longitudes, latitudes)
        return ids, self._degrees(np.column_stack([longitudes, latitudes]))

    def _dense_points(self, dense: Message, signs: Collection[str]) -> Iterator[tuple[int, Point]]:
        # All tags are in one list: a node's keys and values by turns, and then a 0.
        codes = long_list(dense.data(_DENSE_TAGS))
        if not len(codes):
            return
        ids, degrees = self._dense_nodes(dense)
        ends = _ends_of_tags(codes)
        _check_equally_long(ids, ends)
        starts = np.concatenate([[0], ends + 1])

        telling = [code for code, text in enumerate(self._texts) if text in ("barrier", *signs)]
        telling_at = np.flatnonzero(np.isin(codes, np.array(telling, dtype=np.uint64)))
        for row in np.unique(np.searchsorted(ends, telling_at)).tolist():
            own_codes = codes[starts[row] : ends[row]].tolist()
            tags = self._tags(own_codes[0::2], own_codes[1::2])
            if is_wanted_point(tags, signs):
                yield int(ids[row]), Point(as_place(degrees[row].tolist()), tags)

    def _degrees(self, positions: IntArray) -> FloatArray:
        granularity = float(self._message.number(_GRANULARITY, _USUAL_GRANULARITY))
        east = signed(self._message.number(_LONGITUDE_OFFSET))
        north = signed(self._message.number(_LATITUDE_OFFSET))
        degrees: FloatArray = (positions * granularity + np.array([east, north])) / _BILLION
        return degrees

    def _members(self, relation: Message) -> list[Member]:
        kinds = short_list(relation.data(_MEMBER_KINDS))
        ids = _few_running_sums(relation.data(_MEMBER_IDS))
        roles = self._spelled(short_list(relation.data(_ROLES)))
        _check_equally_long(kinds, ids, roles)
        if not set(kinds).issubset(_KIND_OF_MEMBER):
            raise DamageError("a member is of no known kind")
        kind_names = [_KIND_OF_MEMBER[kind] for kind in kinds]
        return list(map(Member, kind_names, ids, roles))

    def _own_tags(self, thing: Message) -> Tags:
        return self._tags(short_list(thing.data(_KEYS)), short_list(thing.data(_VALUES)))

    def _tags(self, keys: Sequence[int], values: Sequence[int]) -> Tags:
        _check_equally_long(keys, values)
        return dict(zip(self._spelled(keys), self._spelled(values)))

    def _spelled(self, codes: Sequence[int]) -> list[str]:
        try:
            return [self._texts[code] for code in codes]
        except IndexError:
            raise DamageError("a text is missing") from None

    def _may_have_text(self, text: str) -> bool:
        return text.encode() in self._message.data(_TEXTS)

    @cached_property
    def _texts(self) -> list[str]:
        texts = repeated(self._message.data(_TEXTS), _TEXT)
        return [text[:LONGEST_TEXT].decode("utf-8", "replace") for text in texts]


def _plain_node(node: Message) -> list[int]:
    """Give a node's id and its position in the block's units."""
    return [zigzag(node.number(field)) for field in (_ID, _LONGITUDE, _LATITUDE)]


def _few_running_sums(data: bytes) -> list[int]:
    sums = list(accumulate(map(zigzag, short_list(data))))
    if sums and max(map(abs, sums)) >= 2**63:
        raise DamageError("an id is too large")
    return sums


def _ends_of_tags(codes: AnyArray) -> IntArray:
    """Find the 0 that ends each node's tags. Some programs also write an empty value as 0."""
    if codes[-1] != 0:
        raise DamageError("a node's tags are cut short")
    zeros = np.flatnonzero(codes == 0)
    # After any 0 comes a key or an end. So a 0 is a value if an odd number of codes lead up to it.
    codes_before = np.diff(zeros, prepend=-1) - 1
    ends: IntArray = zeros[codes_before % 2 == 0]
    if not len(ends) or ends[-1] != len(codes) - 1:
        raise DamageError("a node's tags are cut short")
    return ends


def _check_equally_long(*lists: Sized) -> None:
    if len(set(map(len, lists))) > 1:
        raise DamageError("lists that belong together differ in length")
