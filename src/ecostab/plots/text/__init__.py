"""Plots drawn in characters, for terminals and text files."""
