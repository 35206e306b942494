"""The simulation that every model shares.

Time runs from 0 to `steps`. At each whole time every population is multiplied by exp(ε), and the
state is then recorded. The records after the burn-in give the means and variances.

`simulate.py` is the way in. `compiled.py` runs the program of `program.py`, and what that cannot do
goes to `plain.py`, which uses the steppers of `stepping.py`.
"""
