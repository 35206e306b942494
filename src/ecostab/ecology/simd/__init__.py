"""The competition of `lotka_volterra.py` and `fluctuations.py`, compiled for SIMD lanes."""
