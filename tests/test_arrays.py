"""The quick array functions give what numpy's own give."""

import numpy as np
import pytest

from cgo_cli.arrays import positive_part


@pytest.mark.parametrize("columns", [1, 100, 50_000])
def test_a_positive_part_has_the_same_bits_at_any_width(columns):
    column = np.array([-np.inf, -1.0, -0.0, 0.0, 2.5, np.inf, np.nan])[:, None]
    wide = column.repeat(columns, axis=1)
    expected = np.maximum(column, 0.0).repeat(columns, axis=1).tobytes()
    assert positive_part(wide).tobytes() == expected
    positive_part(wide, wide)
    assert wide.tobytes() == expected
