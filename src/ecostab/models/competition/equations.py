"""The model of Rozdilsky & Stone 2001, with the numbers of their equations."""

import numpy as np

from ecostab.contract.community import Community, Pulse, no_pulse
from ecostab.contract.declaration import Point
from ecostab.ecology.lotka_volterra import ALPHA_MEANING, equilibria, flow, flow_jacobian
from ecostab.numerics.streams import positions, stream, uniform

LINKS, STRENGTHS = range(2)
"""The purposes of the random streams."""


def link_chances(point: Point) -> np.ndarray:
    """The chance that j harms i. It is C on average, and everywhere if there is one compartment.

    At full `clumping`, as many of the links lie within compartments as fit there.
    """
    species, connectance = point["species"], float(point["connectance"])
    compartment = np.arange(species) * point["compartments"] // species
    within = compartment[:, None] == compartment
    share_within = (within.sum() - species) / max(species * (species - 1), 1)
    if share_within in (0, 1):
        return np.full(within.shape, connectance)
    gain = point["clumping"] * (min(connectance / share_within, 1) - connectance)
    loss = gain * share_within / (1 - share_within)
    return np.where(within, connectance + gain, connectance - loss)


def draw(point: Point, seed: int, replicates: np.ndarray) -> np.ndarray:
    """Each replicate's α: γ + εᵢⱼ with chance C and otherwise 0 (eqs. 2 and 5), and αᵢᵢ = 1."""
    species, gamma = point["species"], point["strength"]
    entry, replicates = positions(species, species), replicates[:, None, None]
    link = np.minimum(entry, entry.T) if point["symmetric"] else entry
    linked = uniform(stream(seed, replicates, LINKS), link) < link_chances(point)
    alpha = np.where(linked, float(gamma), 0.0)
    if point["noise"] > 0:
        alpha *= 1 + point["noise"] * (2 * uniform(stream(seed, replicates, STRENGTHS), entry) - 1)
    alpha[:, range(species), range(species)] = 1
    return alpha


def community(point: Point, seed: int, replicate: int, pulse: Pulse = no_pulse) -> Community:
    """One replicate's community."""
    (alpha,) = draw(point, seed, np.array([replicate]))
    equilibrium = equilibria(alpha)  # Eq. 4: αN* = 1.
    unique = not np.isnan(equilibrium[0])
    return Community(
        matrix=alpha,
        matrix_meaning=ALPHA_MEANING,
        time="continuous",
        equilibrium=equilibrium if unique else None,
        jacobian=flow_jacobian(alpha, equilibrium) if unique else None,  # Eq. 3: −diag(N*)α.
        rule=lambda density: flow(density, alpha @ density),  # Eq. 1: dN/dt = N(1 − αN).
        interactions=alpha,
    )
