"""Routines that work on several numbers with each instruction."""
