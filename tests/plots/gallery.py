"""Plots like those of the papers."""

import numpy as np

from ecostab.plots.description import Axis, Chart, HeatMap, Scale, Series, TernaryMap


def curves():
    x = np.arange(2, 13.0)
    series = []
    for index, rate in enumerate((0.5, 1, 2, 2.5, 3)):
        y = np.exp(-(((x - 1) * rate / 14) ** 2))
        error = 1.96 * np.sqrt(y * (1 - y) / 60)
        series.append(Series(x, y, f"r_max = {rate}", colour=index, low=y - error, high=y + error))
    y_axis = Axis("p_stable", include=(0, 1))
    cursor = (6, series[2].y[4])
    return Chart("Share of stable communities", Axis("species"), y_axis, (*series,), cursor=cursor)


def theory():
    x = np.arange(2, 13.0)
    series = []
    for index, (rho, power) in enumerate(((0, 0.5), (0.9, 0.05))):
        y = 7 * x**power
        series.append(Series(x, y + np.sin(x) / 4, f"rho = {rho}", colour=index))
        series.append(Series(x, y, "" if index else "theory", "theory", index))
    return Chart("Biomass stability 1/σ", Axis("species"), Axis("1/σ"), (*series,))


def logarithmic():
    x = np.geomspace(1e-3, 1e3, 37)
    y = 1 / (1 + np.log10(x) ** 2)
    series = (Series(x, y, "simulation"), Series(x, 0.9 * y**0.7, "eq. 4", "theory"))
    return Chart("Migration", Axis("migration", log=True), Axis("p_stable"), series)


def eigenvalues():
    random = np.random.default_rng(1)
    matrices = np.eye(12) * 0.1 + random.normal(0, 0.17, (60, 12, 12))
    cloud = np.append(np.linalg.eigvals(matrices), random.normal(-1.1, 0.1, 40))
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 200))
    series = (
        Series(cloud.real, cloud.imag, "eigenvalues", "points"),
        Series(circle.real, circle.imag, "unit circle", "boundary"),
    )
    return Chart("Eigenvalues of 60 communities", Axis("Re λ"), Axis("Im λ"), series, round=True)


def spectrum():
    cloud = np.linalg.eigvals(np.random.default_rng(1).normal(0, 0.06, (200, 200))) - 1
    circle = 0.06 * 200**0.5 * np.exp(1j * np.linspace(0, 2 * np.pi, 200)) - 1
    series = (
        Series(cloud.real, cloud.imag, style="points"),
        Series(circle.real, circle.imag, "circular law", "theory"),
    )
    return Chart("Spectrum", Axis("Re λ"), Axis("Im λ"), series, round=True, vertical=0)


def populations():
    time = np.arange(400.0)
    series = tuple(
        Series(
            time,
            (k + 1) / 12 + (0.5 - (k + 1) / 12) * np.exp(-time / 60) * np.cos(time / (30 + 3 * k)),
            f"species {k + 1}",
            "line",
            k,
        )
        for k in range(12)
    )
    return Chart("Populations", Axis("time"), Axis("density", include=(0,)), series)


def oscillation():
    time = np.arange(1000.0)
    flip = 1 + 0.6 * (-1) ** time * np.minimum(time / 400, 1)
    noise = 2.2 + np.random.default_rng(1).normal(0, 0.12, 1000)
    series = (Series(time, flip, "Daphnia", "line"), Series(time, noise, "total", "line", 1))
    return Chart("A flip", Axis("time"), Axis("density"), series)


def histograms():
    x = np.arange(0.05, 3, 0.1)
    series = tuple(
        Series(x, np.exp(-(((x - mean) / 0.4) ** 2)) / 7, f"species = {count}", "steps", index)
        for index, (count, mean) in enumerate(((2, 0.9), (12, 1.9)))
    )
    return Chart("Growth rates", Axis("r"), Axis("share"), series)


def categories():
    names = ("random", "predator-prey", "mixture", "competition", "mutualism")
    y = np.array([1, 2.7, 0.6, 0.8, 0.2])
    series = (Series(np.arange(5.0), y, low=y - 0.3, high=y + 0.3),)
    return Chart("Interaction types", Axis("type", categories=names), Axis("limit"), series)


def heat():
    x, y = np.arange(2, 14), np.arange(1, 11) / 10
    values = np.exp(-np.outer(y, x) / 4)
    values[8:, 10:] = np.nan
    axes = _named("species", x), _named("connectance", y)
    return HeatMap("Stability", *axes, values, Scale("p_stable", (0, 1)), cursor=(3, 4))


def fine_heat():
    r = np.linspace(0, 2, 41)
    values = np.cos(2 * np.subtract.outer(r, r)) * np.sqrt(np.outer(r, r)) / 2
    scale = Scale("correlation", centred=True)
    return HeatMap("Pair correlation", _named("rᵢ", r), _named("rⱼ", r), values, scale, (10, 30))


def ternary(least=0):
    cells = [(top, right) for top in range(11) for right in range(least, 11 - top)]
    top, right = np.array(cells).T / 10
    values = 20 + 130 * (1 - right) ** 2 * (1 - top / 2)
    values[7] = np.nan
    corners = ("mutualism", "competition", "exploitation")
    return TernaryMap(
        "Richness at steady state", corners, top, right, values, Scale("richness"), 25
    )


def partial_ternary():
    return ternary(least=1)


def _named(label, values):
    return Axis(label, categories=tuple(f"{value:g}" for value in values))


GALLERY = (
    *(curves, theory, logarithmic, eigenvalues, spectrum, populations, oscillation, histograms),
    *(categories, heat, fine_heat, ternary, partial_ternary),
)
