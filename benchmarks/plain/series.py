"""`ecostab series` in pandas: python -m benchmarks.plain.series FILE"""

import sys

import pandas as pd


def script(path):
    """The CV of each plot's total, and the synchrony of its species."""
    rows = pd.read_csv(path)
    totals = rows.groupby(["plot", "year"])["cover"].sum().groupby("plot")
    deviations = rows.groupby(["plot", "species"])["cover"].std().groupby("plot").sum()
    found = {"cv": totals.std() / totals.mean(), "synchrony": totals.var() / deviations**2}
    return pd.DataFrame(found)


if __name__ == "__main__":
    script(sys.argv[1]).to_csv(sys.stdout)
