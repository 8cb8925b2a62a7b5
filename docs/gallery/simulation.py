"""A simulation of the five-rate model from an empty lattice and from exact samples, against exact values."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import masep

L, Q, ALPHA, BETA, GAMMA, DELTA = 30, 0.5, 0.6, 0.2, 0.1, 0.05
ASEP = masep.SingleSpecies(q=Q, alpha=ALPHA, beta=BETA, gamma=GAMMA, delta=DELTA)


def advance(rows, time, rng):
    """Update each row in place. A unit of time is one attempt for each bond and each end."""
    copies = np.arange(len(rows))
    for _ in range(time * (L + 1)):
        bond = rng.integers(0, L + 1, len(rows))
        left, right = np.maximum(bond - 1, 0), np.minimum(bond, L - 1)  # at an end, both are the same site
        first, second = rows[copies, left], rows[copies, right]
        rate = np.select(
            [bond == 0, bond == L, first != second],
            [np.where(first, GAMMA, ALPHA), np.where(first, BETA, DELTA), np.where(first, 1, Q)],
        )
        moves = rng.random(len(rows)) < rate
        rows[copies, left], rows[copies, right] = first ^ moves, second ^ moves


def computed(rows, times, rng):
    """Return the mean profile after each of the given steps of time."""
    rows, profiles = np.array(rows, dtype=bool), []
    for time in times:
        advance(rows, time, rng)
        profiles.append(rows.mean(axis=0))
    return np.array(profiles)


def known():
    return ASEP.profile(L)[:, 1].astype(float)


def draw(path, size=4000, step=20):
    figure = Figure(figsize=(8, 3.4), layout="constrained")
    left, right = figure.subplots(1, 2)
    rng, steps, sites = np.random.default_rng(1), [0] + [step] * 25, range(1, L + 1)
    starts = {"from exact samples": ASEP.sample(L, size, rng), "from an empty lattice": np.zeros((size, L))}
    for (name, rows), colour in zip(starts.items(), ("#0072b2", "#d55e00"), strict=True):
        profiles = computed(rows, steps, rng)
        left.plot(np.cumsum(steps), profiles.mean(axis=1), ".", color=colour, label=name)
        right.plot(sites, profiles[5], ".", color=colour)
    left.axhline(known().mean(), color="0.4", zorder=0, label="exact")
    right.plot(sites, known(), color="0.4", zorder=0)
    left.set(xlabel="time", ylabel="mean density")
    right.set(xlabel="site", ylabel=f"density at time {5 * step}")
    left.legend(frameon=False, loc="lower right")
    figure.savefig(path, dpi=120)


if __name__ == "__main__":
    draw(Path(__file__).with_suffix(".png"))
