"""Compiled building blocks: random streams, linear algebra, ODE steps. No ecology."""
