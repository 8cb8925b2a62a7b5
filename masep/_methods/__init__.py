"""The registry of methods for Z_L.

A method is the module of its name in this folder, whose ``METHOD`` is a subclass of ``base.Method``. This
file imports nothing numerical, since the command line needs the names for its help.
"""

from typing import Literal, TypeAlias, get_args

# In order of independence from the contour integral, which is how a cross-check picks its reference.
MethodName: TypeAlias = Literal[
    "auto",
    "enumeration",
    "recursion",
    "coefficients",
    "closed_form",
    "chebyshev",
    "reverse_bias",
    "cauchy",
    "fourier",
    "contour",
    "taylor",
]

METHODS: tuple[str, ...] = get_args(MethodName)[1:]
