"""From a formula written for rationals and balls alike to what a user gets back."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from flint import arb

from qfuncs.proving import Scalar, at_precision, prove_all, target_bits, to_ball, to_mpq

# Takes an exact number into the arithmetic that a formula is to run in: ``to_ball`` or ``keep_exact``.
Lift: TypeAlias = Callable[[Scalar], Scalar]


def keep_exact(value: Scalar) -> Scalar:
    return value


def evaluate(formula: Callable[[Lift], Sequence[Scalar]], dps: Any, exact: bool, guard: int = 0) -> list[Any]:
    """Run ``formula`` on rationals for ``mpq`` results, or on balls for proved ``mpf`` or ``mpc`` ones."""
    if exact:
        return [to_mpq(value) for value in at_precision(target_bits(dps), lambda: formula(keep_exact))]

    def one_pass() -> Sequence[Scalar]:
        try:
            return formula(to_ball)
        except ValueError as error:
            # Where a ball over one that holds 0 is NaN, a power series raises. More precision cures both.
            if "leading term in denominator" not in str(error):
                raise
            return [arb.nan()]

    return prove_all(one_pass, dps, guard=guard)
