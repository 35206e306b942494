"""The scripts that a skilled user would write, in NumPy and SciPy: one module per model.

Each has `script(point, replicates, seed)`, which draws with NumPy's generator and returns the
benchmarked metric per replicate. The tests feed ecostab's own draws to the functions beneath it.
"""
