"""Euler's function from Dedekind's η, whose modular transformations are quick near all of |q| = 1."""

from flint import acb, arb

from qfuncs._core.exact import Ball


def euler_by_eta(q: Ball) -> Ball:
    """Enclose (q; q)∞ = exp(−πiτ/12) η(τ), where q = exp(2πiτ) and 0 < |q| < 1."""
    # Any logarithm serves, so take one that has no cut near q.
    half_turn = acb(0, arb.pi())
    logarithm = q.log() if q.real.mid() > 0 else (-q).log() + half_turn
    value = (logarithm / (half_turn + half_turn)).modular_eta() * (logarithm / -24).exp()
    return value if isinstance(q, acb) else value.real
