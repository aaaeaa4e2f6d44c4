"""The nearest line, against worked answers and a search of every segment."""

import numpy as np
import pytest

from mcm.geometry.nearest_lines import nearest_lines

LINES = [
    [(-1000, 0), (1000, 0)],
    [(0, 10), (0, 20), (0, 20), (30, 20)],  # With a repeated vertex.
    [(0, 10), (-5, 10)],
]


@pytest.mark.parametrize(
    ("spot", "line", "metres"),
    [
        ((0, 4), 0, 4),  # Though the other lines have far nearer vertices.
        ((15, 18), 1, 2),
        ((33, 24), 1, 5),
        ((-4, 10), 2, 0),
        ((0, 10), 1, 0),  # The first line wins a tie.
        ((4000, -4000), 0, 5000),
    ],
)
def test_the_nearest_line(spot, line, metres):
    vertices = np.concatenate(LINES).astype(float)
    lines, gaps_m = nearest_lines(vertices, np.array([0, 2, 6, 8]), np.array([spot], dtype=float))
    assert lines.tolist() == [line]
    assert gaps_m.tolist() == pytest.approx([metres])


def gap_to_segment(spot, start, end):
    span = end - start
    share = np.clip((spot - start) @ span / (span @ span), 0, 1)
    return np.linalg.norm(start + share * span - spot)


def test_against_every_segment():
    random = np.random.default_rng(3)
    lines = []
    for vertex_count in random.integers(2, 7, 60):
        steps = random.normal(size=(vertex_count, 2)) * random.choice([2, 30, 400])
        lines.append(random.uniform(0, 1000, 2) + steps.cumsum(axis=0))
    bounds = np.cumsum([0, *map(len, lines)])
    spots = random.uniform(-2000, 3000, (40, 2))
    nearest, gaps_m = nearest_lines(np.concatenate(lines), bounds, spots)
    for spot, line, gap_m in zip(spots, nearest, gaps_m):
        true_gaps = [
            min(gap_to_segment(spot, start, end) for start, end in zip(vertices, vertices[1:]))
            for vertices in lines
        ]
        assert line == np.argmin(true_gaps)
        assert gap_m == pytest.approx(min(true_gaps))
