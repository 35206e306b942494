"""The compiled assembly: the draws and rates of `equations.py`, and their integration."""
