"""Readers of ecologists' files. Every file goes the same way:

    cells    `grid` holds any file as text cells, which `formats` cuts.
    table    `layout` finds the header and the rows among titles and notes, as a `Table`.
    roles    `roles` says what each column holds. The explorer shows that, through `preview`.
    result   `abundances`, `matrix`, `vector`, `array` and `web` read the numbers.

A step guesses only where the file leaves no doubt. Otherwise it stops with the option that
settles it.
"""
