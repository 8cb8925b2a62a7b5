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


def check_model(name: object, given: Collection[str]) -> None:
    """Refuse an unknown model, or one that lacks some of the ``given`` parameters."""
    from qfuncs import DomainError
    from qfuncs.proving import abbreviate

    if not isinstance(name, str) or name not in CLASS_NAMES:
        raise DomainError(f"model must be 'multi' or 'single', not {abbreviate(name)}")
    if name == "multi" and "p" in given:
        raise DomainError("p is a rate of the five-rate model alone: add model='single', or leave p out")
    if name not in MODELS_WITH_POLES and "pole_free" in given:
        raise DomainError("pole_free=True needs model='single': the multi-species Z_L has no poles")
    if name == "single" and "r" in given:
        raise DomainError("r adds species, and model='single' has only one: leave out one or the other")


def name_of(model: AnyModel) -> str:
    import masep

    return next(name for name, kind in CLASS_NAMES.items() if isinstance(model, getattr(masep, kind)))


def parameters_of(model: AnyModel) -> dict[str, Any]:
    """Return the arguments that build a model, as exact numbers. ``r``, if it has that, is a tuple."""
    return {name: getattr(model, name) for name in model.__getstate__()}


def build_model(name: str, **rates: Any) -> AnyModel:
    import masep

    model: AnyModel = getattr(masep, CLASS_NAMES[name])(**rates)
    return model
