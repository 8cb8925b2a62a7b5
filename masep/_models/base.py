"""What both models offer, in the same words.

A method imports its own observable, so that a program loads only those that it uses. After changing a
signature here or in a subclass, run tools/stubs.py, which writes overloads.pyi.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import FrozenInstanceError
from typing import Any, NoReturn, Self, TypeAlias

from flint import fmpq

from masep._core.arrays import NumberArray, read_lengths
from masep._core.events import Event, SitesLike, read_events
from masep._core.plan import Job, cheapest, run_jobs
from masep._core.reading import read_length, read_list, read_sites
from masep._core.work import one_call
from masep._methods.base import Request
from masep._methods.coefficients import MAX_TABLE_LENGTH
from masep._methods.recursion import MAX_RECURSION_LENGTH
from masep._observables import moments, partition
from masep._rates import Rates
from masep._rates.base import Frame
from masep._rates.fugacities import Fugacities
from masep._rates.phase import Phase, phase_of
from qfuncs import DomainError
from qfuncs.proving import Exact, read_integer, target_bits, to_mpq, to_table
from qfuncs.typing import IntegerLike, NumberLike, Rational, Real, Table

# Each entry is a ratio r_j, or the pair of rates that form it.
Ratios: TypeAlias = Iterable[NumberLike | Sequence[NumberLike]]


class Process(ABC):
    """An open exclusion process with given rates. It is frozen, hashable and picklable."""

    __slots__ = ("_frame", "_rates", "_saved")
    _frame: Frame
    _rates: Rates
    _saved: dict[Any, Any]

    def _hold(self, rates: Rates) -> None:
        for name, value in (("_rates", rates), ("_frame", rates.frame()), ("_saved", {})):
            object.__setattr__(self, name, value)

    @property
    def q(self) -> Rational:
        """The rate at which a faster species hops to the left."""
        return to_mpq(self._rates.q)

    @property
    def alpha(self) -> Rational:
        """The rate at which species N enters at the left end."""
        return to_mpq(self._rates.alpha)

    @property
    def beta(self) -> Rational:
        """The rate at which species N leaves at the right end."""
        return to_mpq(self._rates.beta)

    @property
    def gamma(self) -> Rational:
        """At the left end, the rate at which species 1 enters a ``Model``, or leaves a ``SingleSpecies``."""
        return to_mpq(self._rates.gamma)

    @property
    def delta(self) -> Rational:
        """The rate at which species N fills a hole at the right end."""
        return to_mpq(self._rates.delta)

    @property
    def N(self) -> int:
        """The number of species, holes not counted."""
        return self._rates.species

    def replace(self, **rates: NumberLike | Ratios) -> Self:
        """Return a model with the given rates changed and the others kept."""
        return type(self)(**{**self.__getstate__(), **rates})

    @one_call
    def current(
        self, L: IntegerLike | NumberArray, *, dps: IntegerLike | None = None, exact: bool = False
    ) -> Real | Rational | Table:
        """Return Z_{L−1}/Z_L, the current of the fastest species, for L ≥ 1 or a list of such.

        The holes carry the opposite current, and the middle species none.
        """
        lengths = read_lengths(L, lowest=1)
        request = self._request(lengths.entries, dps, exact)
        return lengths.like(partition.current_job(request, self._frame.unit).run())

    @one_call
    def densities(
        self, L: IntegerLike | NumberArray, *, dps: IntegerLike | None = None, exact: bool = False
    ) -> Table:
        """Return the mean fraction of the L ≥ 1 sites that each species holds: shape (N+1,), holes first.

        >>> import masep
        >>> model = masep.Model(q="1/2", alpha="1/5", gamma="9/10", beta="7/10", delta="1/10")
        >>> [round(float(density), 6) for density in model.densities(10**9)]  # 2/11, 7/11, 2/11
        [0.181818, 0.636364, 0.181818]
        """
        return self._by_species(moments.densities_job, L, dps, exact)

    @one_call
    def variances(
        self, L: IntegerLike | NumberArray, *, dps: IntegerLike | None = None, exact: bool = False
    ) -> Table:
        """Return the variance of the number of each species on L ≥ 1 sites: shape (N+1,), holes first."""
        return self._by_species(moments.variances_job, L, dps, exact)

    @one_call
    def number_distribution(
        self,
        L: IntegerLike,
        species: IntegerLike | None = None,
        *,
        dps: IntegerLike | None = None,
        exact: bool = False,
    ) -> Table:
        """Return P_0 … P_L, the probability of each number of one ``species``, where 0 is holes. L ≤ 10⁶.

        By default it counts all middle particles, or with one species the particles.

        >>> import masep
        >>> model = masep.Model(q=1, alpha=1, gamma=1, beta=1)
        >>> print(*model.number_distribution(3, exact=True))
        1/8 3/8 3/8 1/8
        >>> print(*model.number_distribution(2, species=0, exact=True))
        37/60 11/30 1/60
        """
        from masep._observables.coefficients import distribution_offers

        request = self._request((self._read_table_length(L),), dps, exact)
        label = None
        if species is not None or self.N == 1:
            label = self._frame.label(read_integer(1 if species is None else species, "species", 0, self.N))
        return to_table(cheapest(request, lambda asked: distribution_offers(asked, label)).run())

    @one_call
    def profile(
        self,
        L: IntegerLike,
        sites: IntegerLike | Iterable[NumberLike] | None = None,
        *,
        dps: IntegerLike | None = None,
        exact: bool = False,
    ) -> Table:
        """Return the density of each species at each site: shape (L, N+1), left site first, holes first.

        With a list of ``sites``, counted from 1, there is one row for each of those.

        >>> import masep
        >>> [str(density) for density in masep.Model(q=1, alpha=1, beta=1).profile(3, exact=True)[:, 2]]
        ['3/4', '1/2', '1/4']
        """
        from masep._observables.profile import profile, profile_at

        frame = self._frame
        if sites is None:
            rows = frame.by_site(profile(frame.rates, L, dps, exact))
        else:
            length = read_length(L, lowest=1)
            standard = [frame.site(length, site) for site in read_sites(sites, length, "sites")]
            rows = profile_at(self._request((length,), dps, exact), standard, dps)
        return to_table([value for row in rows for value in frame.by_label(row)], (len(rows), self.N + 1))

    @one_call
    def probability(
        self, configuration: Iterable[IntegerLike], *, dps: IntegerLike | None = None, exact: bool = False
    ) -> Real | Rational:
        """Return the stationary probability of a list of labels from 0 to N, left site first.

        >>> import masep
        >>> masep.Model(q=0, alpha=1, beta=1).probability([2, 0], exact=True)
        mpq(2,5)
        """
        from masep._observables.probability import probability

        entries = read_list(configuration, "configuration", f"[0, {self.N}, 1]", MAX_RECURSION_LENGTH)
        labels = [read_integer(entry, f"configuration[{i}]", 0, self.N) for i, entry in enumerate(entries)]
        sites = self._frame.by_site(list(map(self._frame.label, labels)))
        value: Real | Rational = probability(self._request((len(sites),), dps, exact), sites, dps)
        return value

    @one_call
    def correlation(
        self,
        L: IntegerLike,
        sites: SitesLike,
        *,
        connected: bool = False,
        dps: IntegerLike | None = None,
        exact: bool = False,
    ) -> Real | Rational:
        """Return the probability that each site in {site: species} holds its species. Sites count from 1.

        With ``connected=True`` it is the joint cumulant of those events, which for two is their covariance.

        >>> import masep
        >>> tasep = masep.SingleSpecies(q=0, alpha="1/4", beta="1/2")
        >>> tasep.correlation(6, {2: 1, 4: 1}, exact=True)
        mpq(628,7485)
        """
        from masep._observables.correlation import correlation

        request, events = self._read_events(L, sites, connected, dps, exact)
        value: Real | Rational = correlation(request, events, bool(connected), dps)
        return value

    @one_call
    def correlation_profile(
        self,
        L: IntegerLike,
        sites: SitesLike,
        *,
        connected: bool = False,
        dps: IntegerLike | None = None,
        exact: bool = False,
    ) -> Table:
        """Return the ``correlation`` of ``sites`` with each species at each site: shape (L, N+1).

        It costs a few profiles. In the row of a site that is given, that site counts twice.

        >>> import masep
        >>> tasep = masep.SingleSpecies(q=0, alpha=1, beta=1)
        >>> print(*tasep.correlation_profile(3, {1: 1}, connected=True, exact=True)[:, 1])
        45/196 -1/28 -3/196
        """
        from masep._observables.correlation import correlation_profile

        request, events = self._read_events(L, sites, connected, dps, exact)
        rows = self._frame.by_site(correlation_profile(request, events, bool(connected), dps))
        return to_table([value for row in rows for value in self._frame.by_label(row)], (len(rows), -1))

    @property
    def phase(self) -> Phase:
        """The regime of large L, decided exactly from the rates. The number of species plays no part.

        >>> import masep
        >>> masep.Model(q="1/2", alpha="1/4", gamma="1/2", beta="1/5", delta="1/15").phase.value
        'coexistence'
        """
        return phase_of(self._frame.rates)

    @one_call
    def zeros(self, L: IntegerLike, *, dps: IntegerLike | None = None) -> Table:
        """Return the zeros of Z_L(ξ) for L ≤ 500, as ``mpc`` sorted by real and then imaginary part.

        A multiple zero is repeated. There are L of them, or fewer if ξ can never count L particles.
        """
        from masep._observables.zeros import MAX_ZEROS_LENGTH, zeros

        length = read_length(
            L, 0, MAX_ZEROS_LENGTH, "coefficients(L) gives the polynomial of a longer lattice"
        )
        return to_table(zeros(self._request((length,), dps, exact=False), self._frame.label(1)))

    def _request(
        self,
        lengths: tuple[int, ...],
        dps: IntegerLike | None,
        exact: bool,
        fugacities: list[Exact] | None = None,
    ) -> Request:
        """Put a question to the standard rates. ``fugacities`` are ζ_1 … ζ_N, all 1 by default."""
        rates = self._frame.rates
        given = [fmpq(1), *(fugacities or [fmpq(1)] * self.N)]
        by_depth = Fugacities.by_label(rates, self._frame.by_label(given))
        if exact and not by_depth.are_real:
            raise DomainError(
                "exact=True needs real fugacities, since an exact result is one rational number"
            )
        return Request(rates, lengths, by_depth, bool(exact), target_bits(dps), self._saved, dps)

    def _read_events(
        self, L: IntegerLike, sites: SitesLike, connected: bool, dps: IntegerLike | None, exact: bool
    ) -> tuple[Request, list[Event]]:
        frame, length = self._frame, read_length(L, lowest=1)
        events = read_events(sites, length, self.N, connected)
        standard = [(frame.site(length, site), frame.label(label)) for site, label in events]
        return self._request((length,), dps, exact), standard

    def _by_species(
        self,
        plan: Callable[[Request], Job],
        L: object,
        dps: IntegerLike | None,
        exact: bool,
    ) -> Table:
        lengths = read_lengths(L, lowest=1)
        target_bits(dps)  # an empty list would let a bad dps pass
        rows = run_jobs([plan(self._request((length,), dps, exact)) for length in lengths.entries])
        values = [value for row in rows for value in self._frame.by_label(row)]
        return to_table(values, (*lengths.shape, self.N + 1))

    @staticmethod
    def _read_table_length(L: IntegerLike) -> int:
        return read_length(L, 0, MAX_TABLE_LENGTH, "densities and variances take any L")

    @abstractmethod
    def __getstate__(self) -> dict[str, object]:
        """Return the arguments that rebuild this model, as text, which no dependency's upgrade can change."""

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in self.__getstate__().items() if value)
        return f"{type(self).__name__}({arguments})"

    def __eq__(self, other: object) -> bool:
        return self._rates == other._rates if isinstance(other, Process) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._rates)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise FrozenInstanceError(f"a model is frozen: use model.replace({name}=...) for a changed copy")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)
