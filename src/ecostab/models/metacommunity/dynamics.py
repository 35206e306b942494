"""Eq. 1 of Mougi & Kondoh 2016, and its Jacobian. The state lists habitat after habitat."""

from collections.abc import Callable

import numpy as np

from ecostab.models.metacommunity.draws import Webs
from ecostab.numerics.jit import kernel


def coefficients(webs: Webs, handling_time: float, density: np.ndarray) -> np.ndarray:
    """The interaction coefficients a, by habitat, at these densities."""
    saturation = 1 + handling_time * (webs.attack @ density[:, :, None])
    attack = webs.attack / saturation
    return webs.efficiency * attack - attack.transpose(0, 2, 1)


def intrinsic_rates(webs: Webs, handling_time: float) -> np.ndarray:
    """The r that make X* an equilibrium."""
    return -_change_without_growth(webs, handling_time, webs.density) / webs.density


def equation(webs: Webs, handling_time: float) -> Callable[[np.ndarray], np.ndarray]:
    """dX/dt as a function of the state."""
    growth = intrinsic_rates(webs, handling_time)

    def rule(state: np.ndarray) -> np.ndarray:
        density = state.reshape(webs.density.shape)
        return (growth * density + _change_without_growth(webs, handling_time, density)).ravel()

    return rule


def _change_without_growth(webs: Webs, handling_time: float, density: np.ndarray) -> np.ndarray:
    feeding = np.einsum("lij,lj->li", coefficients(webs, handling_time, density), density)
    migration = (webs.movement * (density[None, :] - density[:, None])).sum(axis=1)
    return density * (feeding - webs.regulation * density) + migration


@kernel
def jacobian(webs: Webs, handling_time: float) -> np.ndarray:
    """The Jacobian at X*."""
    habitats, species = webs.density.shape
    matrix = np.zeros((habitats * species, habitats * species))
    for here in range(habitats):
        local = slice(here * species, (here + 1) * species)
        _add_feeding(webs, handling_time, here, matrix[local, local])
        for i in range(species):
            row, density = here * species + i, webs.density[here, i]
            immigration = 0.0
            for there in range(habitats):
                if there != here:
                    matrix[row, there * species + i] = webs.movement[here, there, i]
                    immigration += webs.movement[here, there, i] * webs.density[there, i]
            matrix[row, row] -= webs.regulation[here, i] * density + immigration / density
    return matrix


@kernel
def pooled_modes(webs: Webs) -> np.ndarray:
    """One row per species: a change in proportion to X* in all habitats.

    Migration evens out every other change, so where it is strong these are the slow modes.
    """
    habitats, species = webs.density.shape
    modes = np.zeros((species, habitats * species))
    for here in range(habitats):
        for i in range(species):
            modes[i, here * species + i] = webs.density[here, i]
    return modes


@kernel
def _add_feeding(webs: Webs, handling_time: float, here: int, block: np.ndarray) -> None:
    """Add the effects of feeding to one habitat's block of the Jacobian."""
    density, attack, efficiency = webs.density[here], webs.attack[here], webs.efficiency[here]
    species = density.size
    for consumer in range(species):
        encounters = gain = 0.0
        for prey in range(species):
            encounters += attack[consumer, prey] * density[prey]
            gain += efficiency[consumer, prey] * attack[consumer, prey] * density[prey]
        searching = 1 / (1 + handling_time * encounters)
        for prey in range(species):
            rate = attack[consumer, prey] * searching
            block[consumer, prey] += density[consumer] * efficiency[consumer, prey] * rate
            block[prey, consumer] -= density[prey] * rate
            if handling_time > 0 and rate > 0:
                # More of this prey leaves less time to search: less gain, and relief for all prey.
                slowing = handling_time * searching * rate * density[consumer]
                block[consumer, prey] -= slowing * gain
                for other in range(species):
                    block[other, prey] += slowing * attack[consumer, other] * density[other]
