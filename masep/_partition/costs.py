"""Estimates of each method's work, which choose the method and refuse hopeless requests before they start.

The unit is a second on one core of a server of about 2024. The constants are fitted to timings and are
right within a factor of a few. A wrong estimate can cost time, but never a digit.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from flint import fmpq

from masep._partition import recursion_costs, species
from masep._partition.request import Request
from masep._rates import MAX_LENGTH, Rates
from masep._work import MAX_BYTES
from qfuncs.proving import Scalar, height

# What a number takes in Python besides its digits.
OBJECT_BYTES = 100
_LENGTHS_SAMPLED = 50
# Lengths after the first find the integrand at their nodes already worked out.
_SHARE_OF_A_FURTHER_LENGTH = 0.25


def seconds(request: Request, method: str) -> float:
    """Estimate the work of a method that applies to the request. It is infinite past the limit on memory."""
    rates, longest = request.rates, request.longest
    linear = method == "coefficients" or (method == "closed_form" and not rates.q)
    # These methods hold about six lists of L numbers.
    if linear and 6 * longest * (OBJECT_BYTES + _number_bits(request, longest) / 8) > MAX_BYTES:
        return math.inf
    if rates.q == 1:
        return _over_lengths(_symmetric, request) + linear * longest * 1e-5
    if method == "coefficients":
        return _over_lengths(_coefficients, request) + equilibrium_seconds(request)
    kept, lost = _expansion(request)
    request = replace(request, bits=request.bits + lost)
    # Each value of ξ after the first costs as much again, except on the contour, which shares its nodes.
    again = 1.0
    if method == "contour":
        first = _contour(request, longest)
        each = first + (_over_lengths(_contour, request) - first) * _SHARE_OF_A_FURTHER_LENGTH
        again = min(0.3, 0.36 * math.sqrt(_log_step(rates.q)))
    elif method == "closed_form":
        each = _over_lengths(_totally_asymmetric, request)
    elif request.exact:
        each = recursion_costs.exact_cost(rates, longest)
    else:
        each = recursion_costs.cost(rates, longest, request.bits)
    return each * (1 + kept * again) + rates.species * kept * kept * _operation(request, kept)


def equilibrium_seconds(request: Request, every_length: bool = True) -> float:
    """Estimate the work for the equilibrium factors up to the longest length, or for that one alone."""
    L, kept = request.longest, deeper_particles(request)
    if request.rates.q == 1:
        kept = 0
    count = (L if every_length else 1) * (kept + 1) + len(request.rates.r) * kept * kept
    return count * _operation(request, L)


def asymptotics_seconds(request: Request, terms: int) -> float:
    """Estimate the work for this many terms of the large-L form, for q < 1."""
    request = replace(request, lengths=(MAX_LENGTH,))
    rates, kept = request.rates, deeper_particles(request)
    bits = request.bits + cancelled_bits(rates, MAX_LENGTH) * (kept > 0)
    steps = _gaussian_terms(rates.q, max(_log(rates.r0), 0) + _log(rates.s), bits) + (terms > 1) * bits
    return ((kept + 4) * steps * (30 + terms * terms) + rates.species * kept * kept) * _ball_operation(bits)


def zeros_guard_bits(request: Request) -> int:
    """Estimate the bits that the zeros lose: those of the coefficients, and a few for each site."""
    return request.bits + 6 * request.longest + guard_bits(request, "coefficients")


def zeros_seconds(L: int, bits: int) -> float:
    """Estimate the work to isolate the zeros at a working precision: many sweeps over all pairs of them."""
    return (40 + L / 2) * L * L * _ball_operation(bits)


def guard_bits(request: Request, method: str) -> int:
    """Estimate the bits that a method loses."""
    rates, L = request.rates, request.longest
    lost = L.bit_length() + (0 if method == "coefficients" or rates.q == 1 else _expansion(request)[1])
    if method in ("recursion", "coefficients") and rates.q != 1:
        lost += recursion_costs.guard_bits(rates, L)
    # Rounding up lets nearby lengths share the work of one precision.
    return 16 * math.ceil(lost / 16)


def cancelled_bits(rates: Rates, L: int) -> float:
    """Estimate the bits that cancel between q-products as q nears 1."""
    q = rates.q
    return 0 if not 0 < q < 1 else min(6 / _log_step(q), 4 * L * math.log2(1 + 1 / _log_step(q)))


def _log_step(q: fmpq) -> float:
    """Return |log q|, kept within the range of a float."""
    return (
        min(max(abs(math.log1p(float(q - 1)) if abs(q - 1) * 2 < 1 else _log(q)), 1e-100), 1e6) if q else 1e6
    )


def _log(x: Scalar) -> float:
    """Estimate log |x| for an exact number, and give 0 for zero and for a power series."""
    if not isinstance(x, fmpq):
        return max(_log(x.real), _log(x.imag)) if hasattr(x, "imag") else 0
    return math.log(abs(int(x.p))) - math.log(int(x.q)) if x else 0


def _ball_operation(bits: float) -> float:
    return 1e-7 + 2.5e-9 * math.pow(bits / 64, 1.6)


def _number_bits(request: Request, L: int) -> float:
    """Estimate the length of the numbers that occur at length L."""
    rates, q = request.rates, request.rates.q
    if not request.exact:
        return request.bits + cancelled_bits(rates, L)
    exact_fugacities = (value for value in request.fugacities.values if isinstance(value, fmpq))
    per_site = sum(map(height, (rates.c, rates.s, rates.p, rates.r0, *rates.r, *exact_fugacities)))
    growth = L * _log(fmpq(q.p * q.q)) / math.log(4) * (1 + len(rates.r) / 8)
    return L * (per_site + (L.bit_length() if q == 1 else growth))


def _operation(request: Request, L: int) -> float:
    """Estimate one multiplication with its addition at length L."""
    bits = _number_bits(request, L)
    return 1e-6 + 5e-9 * math.pow(bits / 64, 1.6) if request.exact else 3 * _ball_operation(bits)


def _gaussian_terms(q: fmpq, log_size: float, bits: float) -> float:
    """Estimate how many terms x^k q^(k²/2)/(q;q)_k count, given log |x|."""
    step = _log_step(q)
    return (max(log_size, 0) + 0.5) * 2 / step + math.sqrt(2 * bits * math.log(2) / step) + 1


def deeper_particles(request: Request) -> int:
    """Estimate how many particles of depth 1 or more count."""
    rates, middle = request.rates, request.fugacities.middle
    if species.linked_species(rates) < 2:
        return 0
    if not rates.q:
        return 1
    if request.exact or rates.q >= 1:
        return request.longest
    log_size = sum(max(_log(ratio), 0) for ratio in rates.r[:3]) + max(map(_log, middle)) - _log(middle[0])
    if not (isinstance(middle[0], fmpq) and middle[0] > 0):  # the bound then reaches down to λ = 1
        log_size += max(0, _log(rates.r0) + _log(middle[0]))
    bits = request.bits + cancelled_bits(rates, request.longest)
    return int(min(request.longest, _gaussian_terms(rates.q, log_size, bits)))


def _expansion(request: Request) -> tuple[int, int]:
    """Estimate the terms of Z_L = Σ_j w_j 𝒵_L(ξ q^j) after the first, and the bits that cancel in it."""
    rates, middle, most = request.rates, request.fugacities.middle, deeper_particles(request)
    if request.exact or not (most and 0 < rates.q < 1):
        return most, 0
    # In logarithms: w_j grows by ``growth`` a term, and the sum as if its terms grew by ``net``.
    step, lam = _log_step(rates.q), _log(rates.r0) + _log(middle[0])
    growth = max(0, _log(rates.r[0]) + max(map(_log, middle[1:])) - _log(middle[0]))
    net = max(0, growth + min(0, lam - max(0, _log(rates.s))))
    products = min(1.5 / step, cancelled_bits(rates, request.longest))
    wanted = (request.bits + request.longest.bit_length() + 40) * math.log(2) + 2 * products
    # K terms leave a tail of K·growth − K²·step/2, which must be ``wanted`` below the sum.
    kept = min(most, (growth + math.sqrt(growth * growth - net * net + 2 * step * wanted)) / step + 1)
    peak = min(net / step, kept)
    lost = kept * growth + products - peak * (net - peak * step / 2)
    positive = isinstance(middle[0], fmpq) and middle[0] > 0
    return int(kept) if positive else most, int(lost / math.log(2))


def _over_lengths(estimate: Callable[[Request, int], float], request: Request) -> float:
    """Add up an estimate over the lengths, from a sample if they are many."""
    if not (lengths := request.lengths):
        return 0
    sample = sorted(lengths, reverse=True)[:: 1 + len(lengths) // _LENGTHS_SAMPLED]
    return sum(estimate(request, L) for L in sample) * len(lengths) / len(sample)


def _totally_asymmetric(request: Request, L: int) -> float:
    return 5 * L * _operation(request, L)


def _symmetric(request: Request, L: int) -> float:
    if request.fugacities.fastest != 1:
        rates = request.rates
        return (
            recursion_costs.exact_cost(rates, L)
            if request.exact
            else recursion_costs.cost(rates, L, request.bits)
        )
    return (10 if request.exact else 50) * _operation(request, L)


def _coefficients(request: Request, L: int) -> float:
    rates = request.rates
    terms: float = 1.25 * L + 10
    if not rates.q:
        terms = min(terms, 10 + L / 2 * request.exact)
    elif not request.exact and rates.q < 1:
        bits = request.bits + cancelled_bits(rates, L)
        terms = min(terms, 5 * _gaussian_terms(rates.q, _log(rates.s), bits))
    return 1e-4 + L * terms * _operation(request, L)


def _contour(request: Request, L: int) -> float:
    rates, step = request.rates, _log_step(request.rates.q)
    bits = request.bits + L.bit_length()
    lam = max(_log(rates.r0) + _log(request.fugacities.middle[0]), 0)
    log_size = lam + max(_log(rates.s), _log(rates.c), 0) + abs(_log(request.fugacities.fastest))
    terms = _gaussian_terms(rates.q, log_size, bits) if rates.p else math.sqrt(bits)
    # The bounds are loose, and each node dearer, unless the peak is narrow enough to have bounds of its own.
    nodes = (bits + (160 / step if L * step < 30 else 120 / step / math.sqrt(L * step))) / 3
    poles = log_size / step
    # On a long lattice all but the first residues are bounded and not worked out.
    residues = poles * (10 + min(poles, bits / (1 + L * step)) * 3)
    return 2e-4 + (nodes * (100 + 16 * terms) + 2 * residues) * _ball_operation(bits)
