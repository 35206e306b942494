"""The science that models share: Lotka–Volterra forms, noise, simulation and verdicts."""
