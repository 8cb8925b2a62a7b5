"""The partition function and what follows from it directly, from the arguments to proved values."""

from typing import Any

from flint import fmpq

from masep._partition import coefficients as two_species
from masep._partition import costs, limits, species
from masep._partition.choice import MAX_LINEAR_LENGTH, check_pass, check_work, choose_method, divide_by_method
from masep._partition.evaluator import Contours, Evaluator
from masep._partition.request import Fugacities, Request, recognise_zero
from masep._rates import MAX_LENGTH, Rates, read_fugacity, read_length, read_list
from masep._results import Lift, evaluate
from masep._work import MAX_SECONDS, work_error
from qfuncs import DomainError
from qfuncs.proving import Scalar, read_integer, target_bits


def read_fugacities(fugacities: Any, count: int) -> list[Scalar]:
    """Read ζ_1 … ζ_count."""
    entries = read_list(fugacities, "fugacities", str([1] * count), count)
    if len(entries) != count:
        raise DomainError(
            f"fugacities must have {count} entries, for species 1 to {count}, not {len(entries)}"
        )
    return [read_fugacity(entry, f"fugacities[{index}]") for index, entry in enumerate(entries)]


def make_request(
    rates: Rates, lengths: tuple[int, ...], fugacities: Fugacities, dps: Any, exact: bool
) -> Request:
    if exact and not fugacities.are_real:
        raise DomainError("exact=True needs real fugacities, since an exact result is one rational number")
    return Request(rates, lengths, fugacities, bool(exact), target_bits(dps))


def partition_functions(request: Request, method: object, dps: Any, contours: Contours) -> list[Any]:
    values: dict[int, Any] = {}
    for part, chosen in divide_by_method(request, method):
        values.update(zip(part.lengths, _by_one_method(part, chosen, dps, contours), strict=True))
    return [values[L] for L in request.lengths]


def _by_one_method(request: Request, chosen: str, dps: Any, contours: Contours) -> list[Any]:
    rates, lengths, fugacities = request.rates, request.lengths, request.fugacities

    def formula(lift: Lift) -> list[Scalar]:
        values = Evaluator(request, chosen, lift, contours)(fugacities)
        return [recognise_zero(value, rates, fugacities, L) for value, L in zip(values, lengths, strict=True)]

    return evaluate(formula, dps, request.exact, costs.guard_bits(request, chosen)) if lengths else []


def currents(rates: Rates, lengths: tuple[int, ...], dps: Any, exact: bool, contours: Contours) -> list[Any]:
    """Return Z_{L−1}/Z_L for each length."""
    if rates.q == 1:
        return evaluate(lambda lift: [limits.symmetric_current(rates, L) for L in lengths], dps, exact)
    needed = tuple(sorted({*lengths, *(L - 1 for L in lengths)}))
    request = make_request(rates, needed, Fugacities.uniform(rates), dps, exact)
    method = choose_method(request, "auto")

    def formula(lift: Lift) -> list[Scalar]:
        values = dict(
            zip(needed, Evaluator(request, method, lift, contours)(request.fugacities), strict=True)
        )
        return [values[L - 1] / values[L] for L in lengths]

    return evaluate(formula, dps, exact, costs.guard_bits(request, method)) if lengths else []


def coefficient_values(rates: Rates, L: int, lift: Lift) -> list[Scalar]:
    """Return Z_{L,0} … Z_{L,L} as rationals or balls."""
    if rates.q == 1:
        values = limits.symmetric_coefficients(rates, L, lift)
    else:
        values = two_species.two_species(rates, L, fmpq(1), lift)
    if not rates.r:
        return values
    factors = species.equilibrium_factors(rates.q, rates.r, Fugacities.uniform(rates).middle, L, lift)
    return [value * factor for value, factor in zip(values, factors, strict=True)]


def coefficients(
    rates: Rates, L: Any, dps: Any, exact: bool, *, k: Any = ..., normalised: bool = False
) -> list[Any]:
    """Return Z_{L,k}, or P_k if ``normalised``, for every k or for the one given."""
    length = read_length(L, 0, MAX_LINEAR_LENGTH, "densities and variances take any L")
    wanted = slice(None) if k is ... else slice(index := read_integer(k, "k", 0, length), index + 1)
    request = make_request(rates, (length,), Fugacities.uniform(rates), dps, exact)
    check_work(request, "coefficients")

    def formula(lift: Lift) -> list[Scalar]:
        check_pass(request, "coefficients")
        values = coefficient_values(rates, length, lift)
        total = sum(values) if normalised else 1
        return [value / total for value in values[wanted]]

    return evaluate(formula, dps, exact, costs.guard_bits(request, "coefficients"))


def equilibrium_factor(rates: Rates, ell: Any, fugacities: Any, dps: Any, exact: bool) -> Any:
    count = read_integer(ell, "ell", 0, MAX_LENGTH)
    middle = (
        [fmpq(1)] * (rates.species - 1)
        if fugacities is None
        else read_fugacities(fugacities, rates.species - 1)
    )
    request = make_request(rates, (count,), Fugacities.by_species(rates, [*middle, fmpq(1)]), dps, exact)
    if costs.equilibrium_seconds(request, every_length=False) > MAX_SECONDS:
        raise work_error(f"ell = {count:,}", "lower ell; without exact=True, q ≤ 1 takes any ell")

    def formula(lift: Lift) -> list[Scalar]:
        value = species.equilibrium_factor(rates.q, rates.r, request.fugacities.middle, count, lift)
        return [recognise_zero(value, rates, request.fugacities, count)]

    return evaluate(formula, dps, exact, count.bit_length())[0]
