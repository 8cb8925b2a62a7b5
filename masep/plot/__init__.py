"""Figures of one model. Each function draws on matplotlib axes, new ones by default, and returns them.

Each takes a ``title`` in place of the one that states the rates, and the ``size`` of the figure in inches.
"""

from __future__ import annotations

from masep._core.extras import require
from masep.plot._curves import convergence, current_generating_function, number_distribution, profile, zeros
from masep.plot._phases import phase_diagram
from masep.plot._style import save

__all__ = [
    "convergence",
    "current_generating_function",
    "number_distribution",
    "phase_diagram",
    "profile",
    "save",
    "zeros",
]

require("matplotlib", "Plotting", extra="plot", library="matplotlib")


def __dir__() -> list[str]:
    return __all__
