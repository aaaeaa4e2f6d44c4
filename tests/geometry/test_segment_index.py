"""The segment index, against a search of every pair."""

from itertools import combinations

import numpy as np
import pytest
from shapely.geometry import LineString, Point

from mcm.geometry.segment_index import SegmentIndex
from mcm.network.overlay import lying_along


def no_tick():
    pass


@pytest.fixture(scope="module", params=[5_000_000, 50], ids=["close probes", "few probes"])
def index(request):
    random = np.random.default_rng(1)
    start = random.uniform(0, 500, (120, 2))
    span = random.normal(size=(120, 2)) * random.choice([0.1, 10, 200], (120, 1))
    start[1] = start[0] + span[0]  # These two only touch.
    return SegmentIndex(start, span, spacing_m=20, most_probes=request.param)


@pytest.fixture(scope="module")
def lines(index):
    return [LineString([start, start + span]) for start, span in zip(index.start, index.span)]


@pytest.fixture(scope="module")
def spots():
    return np.random.default_rng(2).uniform(-50, 550, (80, 2))


@pytest.fixture(scope="module")
def true_gaps(lines, spots):
    return np.array([[Point(*spot).distance(line) for line in lines] for spot in spots])


def as_pairs(batches):
    return {pair for one, other in batches for pair in zip(one.tolist(), other.tolist())}


def test_gaps(index, spots, true_gaps):
    every_segment = np.arange(len(index.start))
    gaps = [index.gaps_m(spot, every_segment) for spot in spots]
    np.testing.assert_allclose(gaps, true_gaps, atol=1e-9)


@pytest.mark.parametrize("metres", [1, 15, 120])
def test_all_segments_in_reach_are_found_and_no_far_one(index, spots, true_gaps, metres):
    in_reach = as_pairs([np.nonzero(true_gaps <= metres)])
    not_far = as_pairs([np.nonzero(true_gaps <= metres + index.spacing_m / 2 + 0.01)])
    together = as_pairs(index.around_each(spots, metres, no_tick))
    one_by_one = {
        (row, segment) for row, spot in enumerate(spots) for segment in index.around(spot, metres)
    }
    assert in_reach
    assert in_reach <= together <= not_far
    assert one_by_one == together


def test_all_crossings_are_found(index, lines):
    every_pair = combinations(range(len(lines)), 2)
    crossing = {(one, other) for one, other in every_pair if lines[one].intersects(lines[other])}
    assert (0, 1) in crossing
    assert crossing <= as_pairs(index.close_pairs(no_tick))


def test_the_nearest_probe_is_on_nearly_the_nearest_segment(index, spots, true_gaps):
    nearest = index.of_nearest_probes(spots, 3)[0]
    gaps = true_gaps[np.arange(len(spots)), nearest]
    assert (gaps <= true_gaps.min(axis=1) + index.spacing_m / 2).all()


def test_spots_keep_their_numbers_across_batches():
    index = SegmentIndex(np.array([[44_999.0, 0]]), np.zeros((1, 2)), spacing_m=1)
    spots = np.column_stack([np.arange(50_000.0), np.zeros(50_000)])
    assert as_pairs(index.around_each(spots, 0.1, no_tick)) == {(44_999, 0)}
    assert as_pairs(index.around_each(spots[:0], 0.1, no_tick)) == set()
    assert index.gaps_m(np.array([45_002.0, 4]), np.array([0])).tolist() == [5]


def test_a_piece_lies_along_the_one_that_runs_its_way():
    both_ways = np.array([[0.0, 0], [100, 0]])
    start = np.array([[10, 0.2], [30, 0], [10, 0.6], [50, -5], [101, 0]])
    end = np.array([[30, 0.2], [10, 0], [30, 0.6], [50, 5], [109, 0]])
    assert lying_along(start, end, both_ways, both_ways[::-1]).tolist() == [0, 1, -1, -1, -1]
