"""The panels of a figure, drawn with matplotlib."""
