"""The model that docs/architecture.md adds from a package of the user's own."""

import json
import math
import sys
import tomllib
from dataclasses import replace

import pytest

import ecostab
from ecostab.analysis.registry import with_shared_science
from ecostab.runs.spec import make_spec
from tests.harness import PATIENCE, numbers
from tests.markdown import ROOT, blocks

PAGE = ROOT / "docs" / "architecture.md"


def write_metadata(folder, entry_points):
    """What pip makes of a project's entry points."""
    metadata = folder / "mine-1.0.dist-info"
    metadata.mkdir(parents=True)
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: mine\nVersion: 1.0\n")
    lines = [
        line
        for group, entries in entry_points.items()
        for line in (f"[{group}]", *(f"{name} = {target}" for name, target in entries.items()))
    ]
    (metadata / "entry_points.txt").write_text("\n".join(lines))


@pytest.fixture
def example(install, tmp_path):
    site = tmp_path / "site"
    (project,) = blocks(PAGE, 'toml title="pyproject.toml"')
    write_metadata(site, tomllib.loads(project)["project"]["entry-points"])
    (site / "mutualists").mkdir()
    for name in ("mutualists/__init__.py", "mutualists/kernels.py"):
        (source,) = blocks(PAGE, f'python title="{name}"')
        (site / name).write_text(source, encoding="utf-8")
    install(site)
    yield
    for module in ("mutualists", "mutualists.kernels"):
        sys.modules.pop(module, None)


def test_the_example_works_with_every_command(example, command):
    assert "mutualists (" in command("models").out
    assert "benefit=" in command("models mutualists").out
    assert "mutualists.kernels" not in sys.modules

    assert command("run mutualists benefit=0:0.4:0.1 -n 100 -o run.toml").status == 0
    shown = command("show run.toml").out.lower()
    assert all(word in shown for word in ("p_stable", "eigenvalues", "richness", "biomass"))
    found = json.loads(command("inspect run.toml benefit=0.1 --replicate 3 --format json").out)
    assert found["stable"] and len(found["matrix"]) == 10
    assert command("export run.toml each.csv --per-replicate").status == 0

    refined = ecostab.resume("run.toml", replicates=200).wait(PATIENCE)
    assert numbers(refined) == numbers(ecostab.run("run.toml", workers=1))


def test_the_example_is_right(example):
    """Two mutualists coexist while the product of their benefits, each U[0, 2], is below 1."""
    run = ecostab.run("mutualists", {"species": 2, "benefit": 1}, replicates=2000, samples=False)
    found = run.estimate("p_stable")
    assert found.value == pytest.approx(0.25 * (1 + 1.386294), abs=4 * found.se)


@pytest.mark.parametrize(
    ("target", "said"), [("no_such_module:MODEL", "does not load"), ("os:sep", "ecostab.Model")]
)
def test_a_broken_plugin_is_named_and_harms_no_other_model(
    install, tmp_path, command, target, said
):
    write_metadata(tmp_path / "site", {"ecostab.models": {"faulty": target, "ricker": target}})
    install(tmp_path / "site")
    status, out, err = command("models")
    assert status == 0 and "ricker (Fowler 2009)" in out
    assert err.count("\n") == 1 and "'faulty'" in err and said in err
    assert command("run faulty").status == 2


def test_the_example_has_the_shared_metrics_without_seeing_their_parameters(example, monkeypatch):
    import mutualists.kernels

    seen, draw = set(), mutualists.kernels.community

    def watched(point, *rest):
        seen.update(point)
        return draw(point, *rest)

    monkeypatch.setattr(mutualists.kernels, "community", watched)
    point = {"benefit": 0, "env_sd": 0.01}
    run = ecostab.run("mutualists", point, replicates=50, metrics="p_stable,richness,cv", workers=1)
    assert seen == {"species", "benefit"}
    assert run.estimate("richness").value == 10
    # Each of 10 separate logistic species keeps e⁻¹ of a disturbance over a unit of time.
    assert run.estimate("cv").value == pytest.approx(
        0.01 / (10 * (1 - math.e**-2)) ** 0.5, rel=0.05
    )


@pytest.mark.parametrize(("name", "default"), [("burn_in", 500), ("burn_in", 0.25), ("steps", 1)])
def test_a_plugin_keeps_its_own_use_of_a_shared_name(example, name, default):
    import mutualists

    own = (*mutualists.MODEL.parameters, ecostab.Parameter(name, "", default, "Its own", 0, 1000))
    spec = make_spec(with_shared_science(replace(mutualists.MODEL, parameters=own)))
    assert spec.point(0)[name] == default
