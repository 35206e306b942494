import numpy as np
import pytest

from ecostab.analysis.web import robustness, secondary_losses, web, web_chart
from ecostab.ecology.networks import basal, has_food_source


def lasting(eats, removed):
    return has_food_source(eats & ~removed[:, None], basal(eats) & ~removed)


def test_losses_agree_with_removing_nodes_one_by_one():
    random = np.random.default_rng(1)
    for _ in range(60):
        size = random.integers(2, 12)
        eats = (random.random((size, size)) < 0.2) & ~np.eye(size, dtype=bool)
        eats[0] = False
        for node, lost in zip(np.eye(size, dtype=bool), secondary_losses(eats), strict=True):
            assert np.array_equal(lost, has_food_source(eats) & ~lasting(eats, node) & ~node)
        order, removed = random.permutation(size), np.zeros(size, bool)
        for node in order:
            alive = lasting(eats, removed)
            removed[node] = alive[node] and 2 * alive.sum() > size
        assert robustness(eats, order) == removed.mean()


def test_levels_and_removals_of_a_small_web(tmp_path, command):
    path = tmp_path / "a.csv"
    path.write_text("prey,predator\ngrass,vole\nvole,fox\ngrass,fox\nvole,owl\nowl,owl\n")
    result = web(path)
    assert result.trophic_levels == pytest.approx([1, 2, 2.5, 3])
    assert result.removals == {
        "grass": ["vole", "fox", "owl"],
        "vole": ["owl"],
        "fox": [],
        "owl": [],
    }
    links, *nodes = web_chart(result.matrix, result.species).series
    assert np.isnan(links.y).sum() == 4
    assert {node.label: node.y[0] for node in nodes} == {
        "grass": 1,
        "vole": 2,
        "fox": 2.5,
        "owl": 3,
    }
    assert "5 links (1 cannibal)" in command("web", path)


@pytest.mark.parametrize(("name", "counts"), [("FW_002", (14, 38, 5)), ("Catlins", (49, 110, 15))])
def test_published_webs(name, counts, published_data):
    result = web(published_data / f"{name}.csv")
    assert (result.nodes, result.links, result.basal) == counts
