"""A run: what to compute, the summaries so far, and its TOML file."""
