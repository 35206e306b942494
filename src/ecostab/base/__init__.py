"""Errors, files, folders and text, which every other package may use."""
