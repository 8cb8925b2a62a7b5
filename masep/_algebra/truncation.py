"""Where to cut the sums whose terms die like q^(k²/2), and what the cut leaves out.

The bound is in the section of that name in docs/bounds/partition.md.
"""

from flint import arb, fmpq

from masep._core.arithmetic import planned_bits
from masep._core.results import Lift, keep_exact
from qfuncs.proving import Scalar


def cut_tolerance(q: fmpq, lift: Lift) -> arb | None:
    """Return the size below which terms may be cut, or None where every term counts."""
    return None if lift is keep_exact or q >= 1 else arb(2) ** -planned_bits()


def euler_terms(x: Scalar, q: Scalar, top: int, tolerance: arb | None) -> tuple[list[Scalar], arb]:
    """Return the terms x^k q^(k(k−1)/2)/(q;q)_k from k = 0, and a bound on the moduli left out up to ``top``.

    With no ``tolerance``, only terms that are exactly zero are left out.
    """
    power = q**0
    terms = [power]
    for _ in range(top):
        ratio = x * power / (1 - power * q)
        term = terms[-1] * ratio
        if term == 0:
            break
        # The ratios fall in modulus, so from here the terms shrink at least geometrically.
        if tolerance is not None and 2 * abs(term) < tolerance and 2 * abs(ratio) < 1:
            return terms, 2 * term.abs_upper()
        terms.append(term)
        power *= q
    return terms, arb(0)
