"""The zeros of Z_L(ξ) in the complex plane, each isolated in a ball by FLINT."""

from typing import Any

from flint import acb, acb_poly, arb, ctx, fmpq_poly

from masep._partition import costs, limits
from masep._partition.recursion_costs import MAX_SECONDS
from masep._partition.request import Fugacities
from masep._quantities import coefficient_values, make_request
from masep._rates import Rates, read_length
from masep._results import keep_exact
from qfuncs.proving import Scalar, prove_all, target_bits, to_ball

MAX_ZEROS_LENGTH = 500
# Only the exact polynomial can show a multiple zero, so it is used wherever it costs less than this.
_EXACT_SECONDS = 0.2


def zeros(rates: Rates, L: Any, dps: Any) -> list[Any]:
    length = read_length(L, 0, MAX_ZEROS_LENGTH, "coefficients(L) gives the polynomial of a longer lattice")
    bits = target_bits(dps)
    if not (rates.gamma and length):
        return []
    if rates.q == 1:
        return prove_all(lambda: [acb(arb(-1 / limits.symmetric_step(rates)[0]))], dps) * length
    uniform = Fugacities.uniform(rates)
    if costs.zeros_seconds(make_request(rates, (length,), uniform, dps, exact=False)) > MAX_SECONDS:
        raise costs.work_error(f"the zeros at L = {length}", "lower L or ask for fewer digits")
    if (
        costs.seconds(make_request(rates, (length,), uniform, dps, exact=True), "coefficients")
        < _EXACT_SECONDS
    ):
        values = prove_all(lambda: _exact_roots(rates, length), dps)
    else:
        # The zeros are ill-conditioned in the coefficients by a few bits for each site.
        values = prove_all(
            lambda: _ball_roots(rates, length, bits),
            dps,
            guard=bits + 6 * length,
            hint="a zero may be multiple",
        )
    return sorted(values, key=lambda zero: (zero.real, zero.imag))


def _exact_roots(rates: Rates, L: int) -> list[Scalar]:
    roots: Any = fmpq_poly(coefficient_values(rates, L, keep_exact)).complex_roots()
    return [root for root, multiplicity in roots for _ in range(multiplicity)]


def _ball_roots(rates: Rates, L: int, bits: int) -> list[Scalar]:
    coefficients = coefficient_values(rates, L, to_ball)
    if all(coefficient > 0 for coefficient in coefficients):
        nearest = 1 / acb_poly(coefficients[::-1]).root_bound()
        try:
            return list(acb_poly(coefficients).roots(tol=nearest * arb(2) ** (-bits - 8), maxprec=ctx.prec))
        except ValueError:  # how FLINT says that this precision did not isolate them
            pass
    return [arb.nan()]
