import numpy as np
import pandas as pd
import pytest
from scipy.signal import detrend

from ecostab import series


def save_plots(path, plots):
    frames = {f"plot {index + 1}": pd.DataFrame(values) for index, values in enumerate(plots)}
    pd.concat(frames, names=["plot", "year"]).add_prefix("species ").to_csv(path)
    return path


def test_the_metrics_follow_their_definitions(tmp_path):
    random = np.random.default_rng(1)
    plots = random.lognormal(size=(3, 12, 5)) * (random.random((3, 12, 5)) < 0.8)
    result = series(save_plots(tmp_path / "a.csv", plots))
    for values, row in zip(plots, pd.DataFrame(result.columns()).itertuples(), strict=True):
        covariance, total = np.cov(values.T), values.sum(axis=1)
        assert row.stability == pytest.approx(total.mean() / total.std(ddof=1))
        assert row.cv == pytest.approx(1 / row.stability)
        assert row.synchrony == pytest.approx(
            covariance.sum() / np.sqrt(covariance.diagonal()).sum() ** 2
        )
        assert row.variance_ratio == pytest.approx(covariance.sum() / covariance.trace())
        assert row.richness == np.count_nonzero(values) / 12
    assert result.means()["cv"] == pytest.approx(result.columns()["cv"].mean())


def test_groups_of_any_shape_are_measured_as_if_alone(tmp_path):
    random = np.random.default_rng(4)
    plots = [random.random((times, 3)) for times in (5, 2, 5, 1, 5, 7)]
    plots += [np.zeros((5, 3)), np.ones((5, 3)), np.column_stack([np.ones((5, 2)), range(5)])]
    path = save_plots(tmp_path / "a.csv", plots)
    together = pd.DataFrame(series(path, shifts=50, detrend=True).columns())
    alone = [series(path, shifts=50, detrend=True, where={"plot": n}) for n in together.group]
    alone = pd.concat([pd.DataFrame(each.columns()) for each in alone], ignore_index=True)
    pd.testing.assert_frame_equal(together, alone)
    assert together.note.tolist()[5:8] == ["", "every abundance is 0", "no species varies"]


def test_species_in_step_and_species_that_compensate(tmp_path):
    wave = np.array([0.1, 0.7, 0.3, 0.6])
    plots = [np.outer(wave, [1, 2]), np.column_stack([wave, 1 - wave])]
    together, opposed = series(save_plots(tmp_path / "a.csv", plots)).groups
    assert (together.synchrony, together.variance_ratio) == pytest.approx((1, 9 / 5))
    assert (opposed.synchrony, opposed.cv, opposed.note) == (0, 0, "the total is constant")
    assert np.isnan(opposed.stability)


@pytest.mark.parametrize("unit", [1e-200, 1e140])
def test_the_unit_does_not_matter(unit, tmp_path):
    values = np.array([[1, 2], [3, 1], [2, 6]])
    plain, scaled = series(save_plots(tmp_path / "a.csv", [values, unit * values])).groups
    assert (scaled.stability, scaled.synchrony) == pytest.approx((plain.stability, plain.synchrony))


def test_a_few_groups_get_a_line_each_and_many_get_their_mean(tmp_path):
    plots = np.arange(8 * 3 * 2).reshape(8, 3, 2)
    few = series(save_plots(tmp_path / "a.csv", plots[:2])).plots()
    assert [line.y.tolist() for line in few["biomass"].series] == plots[:2].sum(axis=2).tolist()
    assert few["richness"].series[0].y.tolist() == [1, 2, 2]
    many = series(save_plots(tmp_path / "a.csv", plots)).plots()
    assert many["biomass"].series[-1].y == pytest.approx(plots.sum(axis=2).mean(axis=0))
    assert many["stability"].series[0].x.size == 8


def test_detrending_takes_out_each_species_line(tmp_path):
    values = np.random.default_rng(2).random((9, 4)) + np.outer(np.arange(9), [1, 2, 0, 0.5])
    (group,) = series(save_plots(tmp_path / "a.csv", [values]), detrend=True).groups
    residuals = detrend(values, axis=0)
    total = residuals.sum(axis=1)
    assert group.stability == pytest.approx(values.sum(axis=1).mean() / total.std(ddof=1))
    correlations = [np.corrcoef(own, total - own)[0, 1] for own in residuals.T]
    assert group.synchrony_gross == pytest.approx(np.mean(correlations))


def test_the_null_test_agrees_with_listing_every_shift(tmp_path):
    values = np.random.default_rng(3).random((7, 3))
    path = save_plots(tmp_path / "a.csv", [values, values**2])
    result = series(path, shifts=20_000)
    group, (a, b, c) = result.groups[0], values.T
    totals = [a + np.roll(b, i) + np.roll(c, j) for i in range(7) for j in range(7)]
    ratios = np.var(totals, axis=1) / values.var(axis=0).sum()
    tail = min((ratios <= ratios[0]).mean(), (ratios >= ratios[0]).mean())
    assert group.variance_ratio_p == pytest.approx(2 * tail, abs=0.02)
    assert [group.variance_ratio_low, group.variance_ratio_high] == pytest.approx(
        np.sort(ratios)[[1, -2]]
    )
    alone = series(path, shifts=20_000, where="plot=plot 2").groups[0]
    assert alone.variance_ratio_p == result.groups[1].variance_ratio_p
    assert series(path, shifts=20_000, seed=2).groups[0].variance_ratio_p != group.variance_ratio_p
    assert list(result.columns())[6:9] == ["richness", "note", "synchrony_gross"]
