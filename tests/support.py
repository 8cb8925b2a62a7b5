"""Reference rows and comparisons that several test files use."""

import json
from pathlib import Path

import mpmath
import numpy as np


def reference(name):
    return json.loads((Path(__file__).parent / "reference" / f"{name}.json").read_text(encoding="utf-8"))


def _to_mpmath(value):
    if hasattr(value, "denominator"):
        return mpmath.mpf(int(value.numerator)) / int(value.denominator)
    return mpmath.mpmathify(value)


def assert_close(actual, expected, digits):
    """Require numbers, or tables of one shape, to agree entry by entry to ``digits`` relative digits."""
    actual, expected = np.asarray(actual, dtype=object), np.asarray(expected, dtype=object)
    assert actual.shape == expected.shape
    with mpmath.workdps(digits + 30):
        for got, wanted in zip(map(_to_mpmath, actual.flat), map(_to_mpmath, expected.flat), strict=True):
            assert abs(got - wanted) <= abs(wanted) * mpmath.mpf(10) ** -digits, f"{got} is not {wanted}"
