"""Example communities, written as a run file holds them."""

from typing import Any

EXAMPLES: dict[str, dict[str, Any]] = {
    "meadow": {
        "notes": ["Made up: six plants that compete most with their nearest in height."],
        "form": "competition",
        "species": ["moss", "clover", "plantain", "fescue", "yarrow", "oat-grass"],
        "matrix": [
            [1.0, 0.45, 0.25, 0.15, 0.1, 0.05],
            [0.3, 1.0, 0.5, 0.3, 0.15, 0.1],
            [0.1, 0.35, 1.0, 0.5, 0.25, 0.15],
            [0.05, 0.15, 0.35, 1.0, 0.5, 0.3],
            [0.0, 0.1, 0.15, 0.4, 1.0, 0.55],
            [0.0, 0.05, 0.1, 0.2, 0.4, 1.0],
        ],
        "growth": [0.6, 1.4, 1.1, 0.9, 0.8, 1.2],
        "capacity": [60.0, 90.0, 110.0, 130.0, 140.0, 135.0],
    },
    "vano2006": {
        "notes": ["The four competitors with chaotic dynamics of Vano et al. 2006."],
        "form": "competition",
        "matrix": [
            [1.0, 1.09, 1.52, 0.0],
            [0.0, 1.0, 0.44, 1.36],
            [2.33, 0.0, 1.0, 0.47],
            [1.21, 0.51, 0.35, 1.0],
        ],
        "growth": [1.0, 0.72, 1.53, 1.27],
    },
    "rock-paper-scissors": {
        "notes": ["Made up: each species displaces the next, in ever longer cycles."],
        "form": "competition",
        "species": ["rock", "paper", "scissors"],
        "matrix": [[1.0, 1.6, 0.6], [0.6, 1.0, 1.6], [1.6, 0.6, 1.0]],
    },
    "food-chain": {
        "notes": ["Made up: a plant, its grazer and the grazer's predator."],
        "form": "glv",
        "species": ["plant", "grazer", "predator"],
        "matrix": [[-0.1, -0.4, 0.0], [0.12, -0.02, -0.5], [0.0, 0.2, -0.05]],
        "growth": [1.0, -0.2, -0.2],
    },
    "annuals": {
        "notes": ["Made up: three annual plants, with λ as the growth, for beverton-holt."],
        "form": "competition",
        "species": ["poppy", "brome", "vetch"],
        "matrix": [[0.1, 0.05, 0.02], [0.03, 0.08, 0.04], [0.02, 0.03, 0.12]],
        "growth": [12.0, 9.0, 10.0],
    },
}
