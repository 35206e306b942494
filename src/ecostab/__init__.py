"""Explore whether complexity makes ecological communities stable."""
