"""Readers of ecologists' files: from bytes to cells, from cells to roles, from roles to a table.

`text` and `binary` cut a file into cells, and `files` gathers them in a `Grid`. `block` and
`columns` find the table among titles and footnotes. `matrix`, `vector`, `array`, `web` and
`abundances` each return one kind of result. A reader guesses only where the file leaves no doubt,
and otherwise stops with the option that settles it.
"""
