"""The numbers behind the charts."""

import numpy as np

from mcm.drawing.charts import histogram


def test_a_value_a_rounding_error_above_a_round_bound_is_counted():
    bounds, counts = histogram(np.array([50, np.nextafter(600, 601)]))
    assert bounds.tolist() == [0, 100, 200, 300, 400, 500, 600]
    assert counts.tolist() == [1, 0, 0, 0, 0, 1]
