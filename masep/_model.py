"""The model that users hold: its rates, and one method for each stationary quantity."""

from collections.abc import Callable
from dataclasses import FrozenInstanceError
from functools import partial
from typing import Any, NoReturn, Self

from masep import _moments, _quantities
from masep._arrays import broadcast, read_array, read_lengths
from masep._asymptotics import Asymptotics, asymptotics
from masep._partition.evaluator import Contours
from masep._partition.request import Fugacities
from masep._phase import Phase, phase_of
from masep._probability import probability
from masep._profile import profile
from masep._rates import Rates, read_fugacity, read_rates
from masep._results import Table, evaluate, to_table
from masep._zeros import zeros
from qfuncs.proving import to_mpq

_RATE_NAMES = ("q", "alpha", "beta", "gamma", "delta")


class Model:
    """The open ASEP with N = 2 + len(r) species of particles, and its stationary state.

    A larger label passes a smaller one to its right at rate 1, and one to its left at rate ``q``. Label 0 is
    a hole, N is the fastest species, and 1 … N−1 are the middle species. At the left end N replaces a hole or
    species 1 at rate ``alpha``, and species 1 fills a hole at rate ``gamma``. At the right end N leaves at
    rate ``beta`` and enters at rate ``delta``. The ends also exchange the middle species along the chain
    1, N−1, 2, N−2, …: an entry of ``r`` is the ratio r_j of the two rates of its j-th link, or that pair of
    rates, (δ_j, β_j) for odd j and (γ_j, α_j) for even j.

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
    __slots__ = ("_contours", "_rates")
    _contours: Contours
    _rates: Rates

    def __init__(self, *, q: Any, alpha: Any, beta: Any, gamma: Any = 0, delta: Any = 0, r: Any = ()) -> None:
        rates = read_rates(q=q, alpha=alpha, beta=beta, gamma=gamma, delta=delta, r=r)
        object.__setattr__(self, "_rates", rates)
        object.__setattr__(self, "_contours", {})

    @property
    def q(self) -> Any:
        """The rate at which a faster species hops to the left."""
        return to_mpq(self._rates.q)

    @property
    def alpha(self) -> Any:
        """The rate at which species N replaces a hole or species 1 at the left end."""
        return to_mpq(self._rates.alpha)

    @property
    def beta(self) -> Any:
        """The rate at which species N leaves at the right end."""
        return to_mpq(self._rates.beta)

    @property
    def gamma(self) -> Any:
        """The rate at which species 1 fills a hole at the left end."""
        return to_mpq(self._rates.gamma)

    @property
    def delta(self) -> Any:
        """The rate at which species N fills a hole at the right end."""
        return to_mpq(self._rates.delta)

    @property
    def r(self) -> tuple[Any, ...]:
        """The ratios r_1, …, r_{N−2}."""
        return tuple(map(to_mpq, self._rates.r))

    @property
    def exchange_rates(self) -> tuple[tuple[Any, Any], ...]:
        """The pairs (δ_1, β_1), (γ_2, α_2), … that form ``r``; (r_j, 1) where only the ratio was given."""
        return tuple((to_mpq(deeper), to_mpq(shallower)) for deeper, shallower in self._rates.exchanges)

    @property
    def N(self) -> int:
        """The number of species, holes not counted."""
        return self._rates.species

    def replace(self, **rates: Any) -> Self:
        """Return a model with the given rates changed and the others kept."""
        return type(self)(**{**self.__getstate__(), **rates})

    def partition_function(
        self, L: Any, xi: Any = 1, method: str = "auto", *, dps: Any = None, exact: bool = False
    ) -> Any:
        """Return Z_L(ξ), the total weight of L sites with a factor ξ for each middle particle.

        ``L`` is an integer from 0 to 10²⁴, and ``xi`` may be negative or complex. Arrays of them broadcast.
        ``method`` is "auto" for the fastest, or one of "contour", "recursion", "coefficients",
        "closed_form" and "enumeration", which runs or raises.

        >>> model = Model(q=0, alpha=1, beta=1)  # its partition functions are the Catalan numbers
        >>> [int(z) for z in model.partition_function(range(6), exact=True)]
        [1, 2, 5, 14, 42, 132]
        """

        def compute(lengths: tuple[int, ...], fugacity: Any) -> list[Any]:
            return self._partition(lengths, Fugacities.uniform(self._rates, fugacity), method, dps, exact)

        return broadcast(read_lengths(L), read_array(xi, "xi", partial(read_fugacity, name="xi")), compute)

    def grand_partition_function(
        self, L: Any, fugacities: Any, method: str = "auto", *, dps: Any = None, exact: bool = False
    ) -> Any:
        """Return Z_L(ζ_1, …, ζ_N), the total weight with a factor ζ_j for each particle of species j.

        ``L`` and ``method`` are as for ``partition_function``. The contour needs ζ_N > 0 and ζ_1 ≠ 0.

        >>> model = Model(q="1/2", alpha="3/5", gamma="3/10", beta="7/10", r=[2])
        >>> model.grand_partition_function(2, [0, 0, 0], exact=True) == (model.alpha + model.gamma) ** -2
        True
        """
        lengths = read_lengths(L)
        by_depth = Fugacities.by_species(self._rates, _quantities.read_fugacities(fugacities, self.N))
        return lengths.like(self._partition(lengths.entries, by_depth, method, dps, exact))

    def equilibrium_factor(
        self, ell: Any, fugacities: Any = None, *, dps: Any = None, exact: bool = False
    ) -> Any:
        """Return Z°_ℓ, the factor by which the middle species reweight a configuration with ℓ of them.

        ``fugacities`` are ζ_1, …, ζ_{N−1}, all 1 by default. For three species Z°_ℓ = (−r_1;q)_ℓ:

        >>> Model(q="1/2", alpha=1, gamma=1, beta=1, r=[2]).equilibrium_factor(3, exact=True)
        mpq(9,1)
        """
        return _quantities.equilibrium_factor(self._rates, ell, fugacities, dps, exact)

    def coefficients(self, L: Any, *, dps: Any = None, exact: bool = False) -> Table:
        """Return Z_{L,0} … Z_{L,L}, the coefficients of Z_L(ξ), each to full relative precision. L ≤ 10⁶."""
        return to_table(_quantities.coefficients(self._rates, L, dps, exact))

    def coefficient(self, L: Any, k: Any, *, dps: Any = None, exact: bool = False) -> Any:
        """Return Z_{L,k}, the total weight of the configurations with k middle particles. 0 ≤ k ≤ L ≤ 10⁶."""
        return _quantities.coefficients(self._rates, L, dps, exact, k=k)[0]

    def number_distribution(self, L: Any, *, dps: Any = None, exact: bool = False) -> Table:
        """Return P_k = Z_{L,k}/Z_L, the probability of k middle particles, for k = 0 … L. L ≤ 10⁶.

        >>> [str(p) for p in Model(q=1, alpha=1, gamma=1, beta=1).number_distribution(3, exact=True)]
        ['1/8', '3/8', '3/8', '1/8']
        """
        return to_table(_quantities.coefficients(self._rates, L, dps, exact, normalised=True))

    def current(self, L: Any, *, dps: Any = None, exact: bool = False) -> Any:
        """Return Z_{L−1}/Z_L, the current of the fastest species, for L ≥ 1 or a list of such.

        The holes carry the opposite current, and the middle species none.
        """
        lengths = read_lengths(L, lowest=1)
        return lengths.like(_quantities.currents(self._rates, lengths.entries, dps, exact, self._contours))

    def densities(self, L: Any, *, dps: Any = None, exact: bool = False) -> Table:
        """Return the mean fraction of the L ≥ 1 sites that each species holds: shape (N+1,), holes first.

        >>> model = Model(q="1/2", alpha="1/5", gamma="9/10", beta="7/10", delta="1/10")
        >>> [round(float(density), 6) for density in model.densities(10**9)]  # 2/11, 7/11, 2/11
        [0.181818, 0.636364, 0.181818]
        """
        return self._by_species(_moments.densities, L, dps, exact)

    def variances(self, L: Any, *, dps: Any = None, exact: bool = False) -> Table:
        """Return the variance of the number of each species on L ≥ 1 sites: shape (N+1,), holes first."""
        return self._by_species(_moments.variances, L, dps, exact)

    def profile(self, L: Any, *, dps: Any = None, exact: bool = False) -> Table:
        """Return the density of each species at each site: shape (L, N+1), left site first, holes first.

        >>> [str(density) for density in Model(q=1, alpha=1, beta=1).profile(3, exact=True)[:, 2]]
        ['3/4', '1/2', '1/4']
        """
        return profile(self._rates, L, dps, exact)

    def probability(self, configuration: Any, *, dps: Any = None, exact: bool = False) -> Any:
        """Return the stationary probability of a list of labels from 0 to N, left site first.

        >>> Model(q=0, alpha=1, beta=1).probability([2, 0], exact=True)
        mpq(2,5)
        """
        return probability(self._rates, configuration, dps, exact)

    @property
    def phase(self) -> Phase:
        """The regime of large L, decided exactly from the rates. The number of species plays no part.

        >>> Model(q="1/2", alpha="1/4", gamma="1/2", beta="1/5", delta="1/15").phase.value
        'coexistence'
        """
        return phase_of(self._rates)

    def asymptotics(self, terms: Any = 1, *, dps: Any = None) -> Asymptotics:
        """Return the large-L form of Z_L and the limits of the observables, for 0 ≤ q ≤ 1.

        In the maximal-current phase, ``terms`` is the number of terms of the expansion in 1/L, up to 200.

        >>> form = Model(q=0, alpha=1, beta=1).asymptotics(terms=2)  # Catalan numbers
        >>> print(form.growth_rate, form.exponent, form.amplitude, *form.expansion)
        4.0 -1.5 2.25675833419103 1.0 -2.625
        """
        return asymptotics(self, terms, dps)

    def zeros(self, L: Any, *, dps: Any = None) -> Table:
        """Return the zeros of Z_L(ξ) for L ≤ 500, as ``mpc`` sorted by real and then imaginary part.

        There are L of them, a multiple one repeated, or none if γ = 0.
        """
        return to_table(zeros(self._rates, L, dps))

    def _by_species(self, quantity: Callable[..., list[Any]], L: Any, dps: Any, exact: bool) -> Table:
        lengths = read_lengths(L, lowest=1)
        rows = (quantity(self._rates, length, dps, exact, self._contours) for length in lengths.entries)
        return to_table([value for row in rows for value in row], (*lengths.shape, self.N + 1))

    def _partition(
        self, lengths: tuple[int, ...], fugacities: Fugacities, method: str, dps: Any, exact: bool
    ) -> list[Any]:
        request = _quantities.make_request(self._rates, lengths, fugacities, dps, exact)
        if method != "enumeration":
            return _quantities.partition_functions(request, method, dps, self._contours)
        from masep.enumeration import _weighted_sum  # here, so that the other methods start up without it

        by_species = fugacities.in_label_order(self._rates)
        # The longest goes first, so that a length past the limit is refused before any work.
        sums = {length: _weighted_sum(self, length, by_species) for length in sorted(set(lengths))[::-1]}
        return evaluate(lambda lift: [sums[length] for length in lengths], dps, exact)

    def __getstate__(self) -> dict[str, Any]:
        """Return the arguments that rebuild this model, as text, which no dependency's upgrade can change."""
        state: dict[str, Any] = {name: str(getattr(self._rates, name)) for name in _RATE_NAMES}
        state["r"] = [str(up) if down == 1 else (str(up), str(down)) for up, down in self._rates.exchanges]
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        Model.__init__(self, **state)

    def __repr__(self) -> str:
        return (
            f"Model({', '.join(f'{name}={value!r}' for name, value in self.__getstate__().items() if value)})"
        )

    def __eq__(self, other: object) -> bool:
        return self._rates == other._rates if isinstance(other, Model) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._rates)

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise FrozenInstanceError(f"a Model is frozen: use model.replace({name}=...) for a changed copy")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)
