"""Questions that take a sequence of runs: the papers' claims, and thresholds."""
