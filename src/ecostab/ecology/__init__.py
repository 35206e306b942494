"""The science that models share, in two parts.

Any community, as the shared metrics see it. Read in this order:

- `system`: the equations as graphs. `communities`: a batch of replicates that share them.
- `tracing`: how a model's NumPy rule becomes such a batch.
- `equilibrium` and `stability`: the equilibrium, and the verdict on it.
- `noise` and `simulation`: the densities through time.

Lotka–Volterra competition, on which the papers' own metrics rest:

- `lotka_volterra`: the rules, the equilibrium and the Jacobian. `fluctuations`: the maps in noise.
- `simd`: the same numbers, faster.
"""
