"""The zeros of Z_L(ξ) in the complex plane."""

from typing import Any

from flint import acb, arb, ctx

from masep._partition import costs, limits
from masep._partition.request import Fugacities
from masep._quantities import coefficient_values, make_request
from masep._rates import Rates, read_length
from masep._roots import enclose_roots
from masep._work import MAX_SECONDS, check_precision, work_error
from qfuncs.proving import Scalar, prove_all, to_ball

MAX_ZEROS_LENGTH = 500


def zeros(rates: Rates, L: Any, dps: Any) -> list[Any]:
    length = read_length(L, 0, MAX_ZEROS_LENGTH, "coefficients(L) gives the polynomial of a longer lattice")
    request = make_request(rates, (length,), Fugacities.uniform(rates), dps, exact=False)
    if not (rates.gamma and length):
        return []
    if rates.q == 1:
        return prove_all(lambda: [acb(arb(-1 / limits.symmetric_step(rates)[0]))], dps) * length
    guard = costs.zeros_guard_bits(request)
    if costs.zeros_seconds(length, request.bits + guard) > MAX_SECONDS:
        raise work_error(f"the zeros at L = {length}", "lower L or ask for fewer digits")

    def compute() -> list[Scalar]:
        check_precision(costs.zeros_seconds(length, ctx.prec))
        return enclose_roots(coefficient_values(rates, length, to_ball), request.bits)

    return sorted(prove_all(compute, dps, guard=guard), key=lambda zero: (zero.real, zero.imag))
