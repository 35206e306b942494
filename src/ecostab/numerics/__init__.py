"""Random numbers, matrix routines and ODE solvers under numba, which know nothing of the models."""
