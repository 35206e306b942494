"""What the models of Lotka–Volterra competition share: `competition`, `ricker` and `biomass`."""
