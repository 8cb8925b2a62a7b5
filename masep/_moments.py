"""The mean and the variance of each species' number, as derivatives of Z_L in its fugacity.

f(ζ) = Z_L(ζ)/Z_L(1) is the mean of ζⁿ, where 0 ≤ n ≤ L. That bounds all its derivatives, so differences of
balls have a proved error. Exact results put a power series in place of ζ.
"""

from collections.abc import Callable, Collection
from typing import Any

from flint import arb, ctx, fmpq, fmpq_series

from masep._partition import costs, limits, species
from masep._partition.choice import MAX_LINEAR_LENGTH, choose_method
from masep._partition.evaluator import Contours, Evaluator
from masep._partition.request import Fugacities, Request
from masep._progress import tracked
from masep._rates import Rates
from masep._results import Lift, evaluate, keep_exact
from qfuncs.proving import Scalar, target_bits


def densities(rates: Rates, length: int, dps: Any, exact: bool, contours: Contours) -> list[Any]:
    def formula(moments: Callable[[int], tuple[Scalar, Scalar]]) -> list[Scalar]:
        particles = [
            moments(label)[0] / length for label in tracked(range(1, rates.species + 1), "densities")
        ]
        return [1 - sum(particles), *particles]

    return _evaluate(formula, 1, rates, length, dps, exact, contours)


def variances(rates: Rates, length: int, dps: Any, exact: bool, contours: Contours) -> list[Any]:
    def formula(moments: Callable[[int], tuple[Scalar, Scalar]]) -> list[Scalar]:
        every = map(moments, tracked(range(rates.species + 1), "variances"))
        return [2 * pairs + mean * (1 - mean) for mean, pairs in every]

    return _evaluate(formula, 2, rates, length, dps, exact, contours)


def _evaluate(
    formula: Callable[[Callable[[int], tuple[Scalar, Scalar]]], list[Scalar]],
    order: int,
    rates: Rates,
    L: int,
    dps: Any,
    exact: bool,
    contours: Contours,
) -> list[Any]:
    """Run ``formula`` on the function from a species to the means of n and n(n−1)/2, good up to ``order``.

    For the holes, n is the number of all particles or of holes; the variance is the same.
    """
    if rates.q == 1:
        return evaluate(lambda lift: formula(limits.symmetric_moments(rates, L).__getitem__), dps, exact)
    # The relative error of a difference is (step·L)², and a variance is about L times smaller than its terms.
    target, length_bits = target_bits(dps), L.bit_length()
    step_bits = (target + 16 + (order - 1) * length_bits) // 2 + length_bits
    guard = order * step_bits + length_bits
    near_one = Fugacities((fmpq(1),) * (rates.species - 1), fmpq(2))
    request = Request(rates, (L,), near_one, bool(exact), target + guard)
    method = choose_method(
        request, "coefficients" if exact and L <= MAX_LINEAR_LENGTH else "auto", repeats=3 + 2 * order
    )
    guard += costs.guard_bits(request, method) - length_bits
    present = {0, rates.species, *rates.species_by_depth()[: species.linked_species(rates)]}

    def one_pass(lift: Lift) -> list[Scalar]:
        evaluator = Evaluator(request, method, lift, contours)
        (total,) = evaluator(Fugacities.uniform(rates))
        # The step shrinks far more slowly than the precision grows: on the coexistence line it also sets
        # the distance between poles, and so costs up to five times its own bits.
        step = fmpq(1, 2 ** max(step_bits, ctx.prec // 8))

        def moments(label: int) -> tuple[Scalar, Scalar]:
            if label not in present:
                return fmpq(0), fmpq(0)
            counted = {label} if label else present

            def generating(zeta: Scalar) -> Scalar:
                return evaluator(_fugacities(rates, counted, zeta))[0] / total

            return _by_series(generating) if lift is keep_exact else _by_differences(generating, L, step)

        return formula(moments)

    return evaluate(one_pass, dps, exact, guard)


def _fugacities(rates: Rates, counted: Collection[int], zeta: Scalar) -> Fugacities:
    labels = range(1, rates.species + 1)
    return Fugacities.by_species(rates, [zeta if label in counted else fmpq(1) for label in labels])


def _by_series(generating: Callable[[Scalar], Scalar]) -> tuple[Scalar, Scalar]:
    series = generating(fmpq_series([1, 1], prec=3))
    return series[1], series[2]


def _by_differences(generating: Callable[[Scalar], Scalar], L: int, step: fmpq) -> tuple[Scalar, Scalar]:
    above, below = generating(1 + step), generating(1 - step)
    # The terms of degree k + 2, k + 4, … in step add at most (step·L)² to that of degree k, relatively.
    slack = 1 + arb(0, (step * L) ** 2)
    return (above - below) / (2 * step) / slack, (above + below - 2) / (2 * step * step) / slack
