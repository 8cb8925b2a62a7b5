"""The two models, by the names that commands and sweeps give them."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

if TYPE_CHECKING:
    from masep import Model, SingleSpecies

AnyModel: TypeAlias = "Model | SingleSpecies"
ModelName: TypeAlias = Literal["multi", "single"]

CLASS_NAMES = {"multi": "Model", "single": "SingleSpecies"}
MODELS_WITH_POLES = ("single",)
RATES = ("q", "alpha", "beta", "gamma", "delta")
# The ways to give the ends, by their constructor. Each needs its first two names.
ENDS = {"": RATES[1:], "from_densities": ("left", "right"), "from_parameters": ("a", "b", "c", "d")}
OTHER_ENDS = (*ENDS["from_densities"], *ENDS["from_parameters"])


def check_model(name: object, given: Collection[str]) -> None:
    """Refuse an unknown model, or one that lacks some of the ``given`` parameters."""
    from qfuncs import DomainError
    from qfuncs.proving import abbreviate

    if not isinstance(name, str) or name not in CLASS_NAMES:
        raise DomainError(f"model must be 'multi' or 'single', not {abbreviate(name)}")
    if name == "multi" and "p" in given:
        raise DomainError("p is a rate of the five-rate model alone: add model='single', or leave p out")
    if name == "multi" and (others := [end for end in OTHER_ENDS if end in given]):
        raise DomainError(f"{others[0]} describes an end of the five-rate model alone: add model='single'")
    if name not in MODELS_WITH_POLES and "pole_free" in given:
        raise DomainError("pole_free=True needs model='single': the multi-species Z_L has no poles")
    if name == "single" and "r" in given:
        raise DomainError("r adds species, and model='single' has only one: leave out one or the other")


def form_of_ends(given: Collection[str]) -> str:
    """Return the key in ``ENDS`` of the one way in which the names ``given`` describe the ends."""
    from qfuncs import DomainError

    used = {form: name for form, names in ENDS.items() for name in names[::-1] if name in given}
    if len(used) > 1:
        first, second, *_ = used.values()
        raise DomainError(
            f"{first} and {second} exclude each other: give the ends by their rates, by the densities left "
            "and right, or by the parameters a, b, c and d"
        )
    return next(iter(used), "")


def name_of(model: AnyModel) -> str:
    import masep

    return next(name for name, kind in CLASS_NAMES.items() if isinstance(model, getattr(masep, kind)))


def parameters_of(model: AnyModel) -> dict[str, Any]:
    """Return the arguments that build a model, as exact numbers. ``r``, if it has that, is a tuple."""
    return {name: getattr(model, name) for name in model.__getstate__()}


def build_model(name: str, **rates: Any) -> AnyModel:
    import masep

    kind, form = getattr(masep, CLASS_NAMES[name]), form_of_ends(rates)
    model: AnyModel = (getattr(kind, form) if form else kind)(**rates)
    return model
