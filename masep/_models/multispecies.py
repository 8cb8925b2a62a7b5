"""The model with N ≥ 2 species."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

from flint import fmpq

from masep._core.arrays import NumberArray, broadcast, read_array, read_lengths
from masep._core.plan import Job
from masep._core.reading import MAX_LENGTH, read_fugacities, read_fugacity, read_length
from masep._core.work import one_call
from masep._methods import MethodName
from masep._methods.choice import check_method_name
from masep._models.asymptotics import Asymptotics, asymptotics
from masep._models.base import Process, Ratios
from masep._observables import partition
from masep._rates.multispecies import MultiRates, read_rates
from qfuncs.proving import Exact, read_integer, to_mpq, to_table
from qfuncs.typing import Inexact, IntegerLike, NumberLike, Rational, Real, Table

_RATE_NAMES = ("q", "alpha", "beta", "gamma", "delta")


class Model(Process):
    """The open ASEP with N = 2 + len(r) species of particles, and its stationary state.

    A larger label passes a smaller one to its right at rate 1, and one to its left at rate ``q``. Label 0 is
    a hole, N is the fastest species, and 1 … N−1 are the middle species. At the left end N replaces a hole or
    species 1 at rate ``alpha``, and species 1 fills a hole at rate ``gamma``. At the right end N leaves at
    rate ``beta`` and enters at rate ``delta``. The ends also exchange the middle species along the chain
    1, N−1, 2, N−2, …: an entry of ``r`` is the ratio r_j of the two rates of its j-th link, or that pair of
    rates, (δ_j, β_j) for odd j and (γ_j, α_j) for even j.

    This γ is not that of the standard five-rate ASEP, where it removes a particle: ``SingleSpecies`` is that
    model.

    The rates must have α, β > 0 and q, γ, δ, r_j ≥ 0, with γ = 0 or α + γ ≥ 1 − q. A float is read as the
    decimal that it prints as. A model is frozen, hashable and picklable.

    Every quantity takes ``dps``, which defaults to ``mpmath.mp.dps``, and returns mpmath numbers with all
    those digits proved. With ``exact=True`` it returns gmpy2's ``mpq``. Weights have ⟨W|V⟩ = 1, so Z_0 = 1.

    >>> model = Model(q="1/2", alpha="3/5", gamma="3/10", beta="7/10", delta="1/10")
    >>> print(model.partition_function(10**6))
    1.64863243645009e+903080
    >>> shorter, longer = model.partition_function([3, 4], exact=True)
    >>> model.current(4, exact=True) == shorter / longer
    True
    """

    __module__ = "masep"
    __slots__ = ()
    if TYPE_CHECKING:  # at run time the name would be looked up in masep
        _rates: MultiRates

    def __init__(
        self,
        *,
        q: NumberLike,
        alpha: NumberLike,
        beta: NumberLike,
        gamma: NumberLike = 0,
        delta: NumberLike = 0,
        r: Ratios = (),
    ) -> None:
        rates = read_rates(q=q, alpha=alpha, beta=beta, gamma=gamma, delta=delta, r=r)
        self._hold(rates, (q, alpha, beta, gamma, delta))

    @property
    def r(self) -> tuple[Rational, ...]:
        """The ratios r_1, …, r_{N−2}."""
        return tuple(map(to_mpq, self._rates.r))

    @property
    def exchange_rates(self) -> tuple[tuple[Rational, Rational], ...]:
        """The pairs (δ_1, β_1), (γ_2, α_2), … that form ``r``; (r_j, 1) where only the ratio was given."""
        return tuple((to_mpq(deeper), to_mpq(shallower)) for deeper, shallower in self._rates.exchanges)

    @one_call
    def partition_function(
        self,
        L: IntegerLike | NumberArray,
        xi: NumberLike | NumberArray = 1,
        method: MethodName = "auto",
        *,
        dps: IntegerLike | None = None,
        exact: bool = False,
    ) -> Inexact | Rational | Table:
        """Return Z_L(ξ), the total weight of L sites with a factor ξ for each middle particle.

        ``L`` is an integer from 0 to 10²⁴, and ``xi`` may be negative or complex. Arrays of them broadcast.
        ``method`` is "auto" for the fastest, or the name of one, such as "contour", which runs or raises.

        >>> model = Model(q=0, alpha=1, beta=1)  # its partition functions are the Catalan numbers
        >>> [int(z) for z in model.partition_function(range(6), exact=True)]
        [1, 2, 5, 14, 42, 132]
        """

        def plan(lengths: tuple[int, ...], fugacity: Exact) -> Job:
            request = self._request(lengths, dps, exact, [fugacity] * (self.N - 1) + [fmpq(1)])
            return partition.partition_job(request, method)

        check_method_name(method)
        return broadcast(read_lengths(L), read_array(xi, "xi", partial(read_fugacity, name="xi")), plan)

    @one_call
    def grand_partition_function(
        self,
        L: IntegerLike | NumberArray,
        fugacities: Iterable[NumberLike],
        method: MethodName = "auto",
        *,
        dps: IntegerLike | None = None,
        exact: bool = False,
    ) -> Inexact | Rational | Table:
        """Return Z_L(ζ_1, …, ζ_N), the total weight with a factor ζ_j for each particle of species j.

        ``L`` and ``method`` are as for ``partition_function``. The contour needs ζ_N > 0 and ζ_1 ≠ 0.

        >>> model = Model(q="1/2", alpha="3/5", gamma="3/10", beta="7/10", r=[2])
        >>> model.grand_partition_function(2, [0, 0, 0], exact=True) == (model.alpha + model.gamma) ** -2
        True
        """
        lengths = read_lengths(L)
        request = self._request(lengths.entries, dps, exact, read_fugacities(fugacities, self.N))
        return lengths.like(partition.partition_job(request, method).run())

    @one_call
    def equilibrium_factor(
        self,
        ell: IntegerLike,
        fugacities: Iterable[NumberLike] | None = None,
        *,
        dps: IntegerLike | None = None,
        exact: bool = False,
    ) -> Inexact | Rational:
        """Return Z°_ℓ, the factor by which the middle species reweight a configuration with ℓ of them.

        ``fugacities`` are ζ_1, …, ζ_{N−1}, all 1 by default. For three species Z°_ℓ = (−r_1;q)_ℓ:

        >>> Model(q="1/2", alpha=1, gamma=1, beta=1, r=[2]).equilibrium_factor(3, exact=True)
        mpq(9,1)
        """
        count = read_integer(ell, "ell", 0, MAX_LENGTH)
        given = None if fugacities is None else [*read_fugacities(fugacities, self.N - 1), fmpq(1)]
        request = self._request((count,), dps, exact, given)
        value: Inexact | Rational = partition.equilibrium_factor(request)
        return value

    @one_call
    def coefficients(self, L: IntegerLike, *, dps: IntegerLike | None = None, exact: bool = False) -> Table:
        """Return Z_{L,0} … Z_{L,L}, the coefficients of Z_L(ξ), each to full relative precision. L ≤ 10⁶."""
        from masep._observables.coefficients import coefficients

        return to_table(coefficients(self._request((self._read_table_length(L),), dps, exact)))

    @one_call
    def coefficient(
        self,
        L: IntegerLike,
        k: IntegerLike | NumberArray,
        *,
        dps: IntegerLike | None = None,
        exact: bool = False,
    ) -> Real | Rational | Table:
        """Return Z_{L,k}, the total weight of the configurations with k middle particles.

        ``k`` is an integer from 0 to L, or an array of them.
        """
        from masep._observables.one_coefficient import coefficient

        length = read_length(L)
        request = self._request((length,), dps, exact)
        counts = read_array(k, "k", lambda count: read_integer(count, "k", 0, length))
        return counts.like(coefficient(request, counts.entries))

    @one_call
    def asymptotics(self, terms: IntegerLike = 1, *, dps: IntegerLike | None = None) -> Asymptotics:
        """Return the large-L form of Z_L and the limits of the observables.

        ``terms`` is the number of terms of the expansion in 1/L, up to 200.

        >>> form = Model(q=0, alpha=1, beta=1).asymptotics(terms=2)  # Catalan numbers
        >>> print(form.growth_rate, form.exponent, form.amplitude, *form.expansion)
        4.0 -1.5 2.25675833419103 1.0 -2.625
        """
        return asymptotics(self, terms, dps)

    def __getstate__(self) -> dict[str, object]:
        state: dict[str, object] = {name: str(getattr(self._rates, name)) for name in _RATE_NAMES}
        state["r"] = [str(up) if down == 1 else (str(up), str(down)) for up, down in self._rates.exchanges]
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        Model.__init__(self, **state)
