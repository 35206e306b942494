"""The claims of the papers, recomputed and judged."""
