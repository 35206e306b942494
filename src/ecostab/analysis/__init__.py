"""The analysis of one community, and of abundances over time."""
