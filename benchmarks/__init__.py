"""Timings of ecostab, and the plain scripts that it is timed and tested against."""
