"""The model that users hold: its rates, and one method for each stationary quantity."""

from dataclasses import FrozenInstanceError
from typing import Any, NoReturn, Self

from masep._rates import Rates, read_rates
from qfuncs.proving import to_mpq

_RATE_NAMES = ("q", "alpha", "beta", "gamma", "delta")


class Model:
    """The open ASEP with N = 2 + len(r) species of particles."""

    __module__ = "masep"
    __slots__ = ("_rates",)
    _rates: Rates

    def __init__(self, *, q: Any, alpha: Any, beta: Any, gamma: Any = 0, delta: Any = 0, r: Any = ()) -> None:
        rates = read_rates(q=q, alpha=alpha, beta=beta, gamma=gamma, delta=delta, r=r)
        object.__setattr__(self, "_rates", rates)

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
