"""The density of each species at each site: the choice of method, and its limits."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from flint import arb, ctx, fmpq

from masep._partition import recursion, species
from masep._partition.limits import symmetric_offsets
from masep._partition.recursion import Vector
from masep._partition.truncation import widen
from masep._profile.bases import Basis, Counts, Powers
from masep._profile.equilibrium import marked_weights
from masep._profile.sites import site_weights
from masep._rates import Rates, read_length
from masep._results import Lift, Table, evaluate, keep_exact, to_table
from qfuncs.proving import Scalar, at_precision, height, target_bits, to_ball

# The memory for the result, and for the partial products that are kept rather than recomputed.
_RESULT_BYTES = 10**9
_KEPT_BYTES = 2 * 10**8
# What a number takes in Python besides its digits.
_OBJECT_BYTES = 100
# With fewer partial products kept, recomputing the others would take most of the time.
_LEAST_KEPT = 8
_ADVICE = "densities(L) has the averages over all sites, and for q < 1 takes any L"


class _Plan(NamedTuple):
    by_counts: bool
    size: int  # of the basis


def profile(rates: Rates, L: Any, dps: Any, exact: bool) -> Table:
    """Return the table of densities, with a row for each site and a column for each species."""
    bits, width = target_bits(dps), rates.species + 1
    r = rates.r[: max(species.linked_species(rates) - 1, 0)]
    entry_bits = (
        2 * sum(map(height, (rates.alpha, rates.beta, rates.gamma, rates.delta, *r))) if exact else bits
    )
    L = read_length(L, 0, _RESULT_BYTES // (width * 3 * (_OBJECT_BYTES + entry_bits // 8)), _ADVICE)
    if L == 0:
        return to_table([], (0, width))
    guard = 0
    if rates.q != 1:
        lift = keep_exact if exact else to_ball
        plan = at_precision(bits, lambda: _plan(rates.q, r, min(L, recursion.MAX_LENGTH), lift))
        guard = _guard_bits(rates, r, min(L, recursion.MAX_LENGTH), plan)

        def working_bits(n: int) -> int:
            return _exact_bits(rates, r, n) if exact else bits + _guard_bits(rates, r, n, plan)

        recursion.check_length(
            L,
            lambda n: _cost(r, n, plan, working_bits(n)),
            f"{'an exact' if exact else 'a'} profile with these rates",
            recursion.DROP_EXACT if exact else _ADVICE,
        )

    def formula(lift: Lift) -> list[Scalar]:
        weights = _symmetric_weights(rates, r, L, lift) if rates.q == 1 else _weights(rates, r, L, lift)
        columns = [0, *rates.species_by_depth()[: len(r) + 1], rates.species]
        values = [lift(fmpq(0))] * (L * width)
        for site, row in enumerate(weights):
            total = sum(row)
            for column, weight in zip(columns, row, strict=True):
                values[site * width + column] = weight / total
        return values

    return to_table(evaluate(formula, dps, exact, guard), (L, width))


def _symmetric_weights(rates: Rates, r: tuple[fmpq, ...], L: int, lift: Lift) -> Iterable[Vector]:
    """At q = 1 the middle species are uniform, and the other sites hold a linear one-species profile."""
    left, both = symmetric_offsets(rates)
    middle = [lift(rates.r0 * share) for share in species.symmetric_shares(r)]
    for site in range(L):
        hole = (left + site) / ((both + L - 1) * (1 - rates.p))
        yield [lift(hole), *middle, lift(1 - hole)]


def _weights(rates: Rates, r: tuple[fmpq, ...], L: int, lift: Lift) -> Iterable[Vector]:
    q, ones = rates.q, [fmpq(1)] * (len(r) + 1)
    plan = _plan(q, r, L, lift)
    basis: Basis
    if lift is keep_exact:
        bits = _exact_bits(rates, r, L)
    else:
        bits = ctx.prec
        recursion.check_precision(_cost(r, L, plan, bits))
    if plan.by_counts:
        basis, factors, tail = Counts(q, lift), species.equilibrium_factors(q, r, ones, L - 1, lift), arb(0)
    else:
        basis, (factors, tail) = Powers(q, lift), species.expansion(q, r, ones, L - 1, lift)
    tables = marked_weights(q, r, len(factors), basis, lift)
    room = max(_LEAST_KEPT, 2 * _KEPT_BYTES // (plan.size * L * (_OBJECT_BYTES + bits // 8)))
    for row in site_weights(rates, L, basis, factors, tables, room, lift):
        # The words that are cut weigh at most ``tail`` times those that are kept, in every entry.
        yield row if tail.is_zero() else [widen(weight, tail * weight) for weight in row]


def _plan(q: fmpq, r: tuple[fmpq, ...], L: int, lift: Lift) -> _Plan:
    size = 1 + (species._deeper_particles_kept(q, r, [fmpq(1)] * (len(r) + 1), L - 1, lift, 1)[0] if r else 0)
    # The two bases cost about the same when the powers are half as many as the sites.
    return _Plan(True, L) if r and 2 * size > L else _Plan(False, size)


def _guard_bits(rates: Rates, r: tuple[fmpq, ...], L: int, plan: _Plan) -> int:
    guard = recursion.guard_bits(rates, L)
    if plan.by_counts or not r:
        return guard
    # The components along the powers alternate in sign, and grow like r_1^k/(q;q)_k on each side.
    return guard + recursion.guard_bits(rates, plan.size) + plan.size * int(r[0].floor()).bit_length()


def _exact_bits(rates: Rates, r: tuple[fmpq, ...], L: int) -> int:
    return (len(r) + 1) * recursion.exact_bits(rates, L) + (L if rates.q else 1) * sum(map(height, r))


def _cost(r: tuple[fmpq, ...], L: int, plan: _Plan, bits: int) -> float:
    """Estimate the seconds on numbers of ``bits`` bits. The constants are fitted."""
    size, depths = min(plan.size, L), len(r) + 1
    # In two-species recursions: the steps, the products of both sides, the tables, and their use.
    passes = 2 * L + L * L / 25 if plan.by_counts else 4 * size + size * size / 12
    passes += depths * size * size * (depths * (size / 6 + 2) / L + 1) / L
    return passes * recursion.working_cost(L, bits)
