import pickle
import shlex

import pytest

from ecostab import InputError
from ecostab.api.sources import load
from ecostab.compute.replicate import single_point
from ecostab.models import BUILT_IN
from ecostab.runs.report import command_line
from ecostab.runs.spec import make_spec


def points(spec):
    return [tuple(spec.point(index)[name] for name in spec.swept) for index in range(spec.size)]


def competition(together=None, **parameters):
    return make_spec("competition", together=together, parameters=parameters)


def test_sweeps_form_a_grid_in_the_order_given():
    spec = competition(strength="0.1,0.2", species="2:3")
    assert points(spec) == [(0.1, 2), (0.1, 3), (0.2, 2), (0.2, 3)]
    assert {"species": 3, "connectance": 0.5, "strength": 0.2}.items() <= spec.point(3).items()


def test_together_pairs_sweeps_and_allows_a_value_twice():
    spec = competition("species,strength", species="2,2,4", strength="0.1,0.2,0.3", noise="0,1")
    assert points(spec) == [(m, g, n) for m, g in [(2, 0.1), (2, 0.2), (4, 0.3)] for n in (0, 1)]
    assert points(spec.changed({"species": 5})) == [(g, n) for g in (0.1, 0.2, 0.3) for n in (0, 1)]


def test_a_ternary_sweep_skips_sums_above_one_and_keeps_the_edge():
    shares = dict.fromkeys(("p_competition", "p_mutualism"), "0:1:0.1")
    found = points(make_spec("assembly", parameters=shares))
    assert len(found) == 66 and (0.7, 0.3) in found


@pytest.mark.parametrize(
    ("together", "parameters", "cause"),
    [
        (None, {"species": "2,3,2"}, "2 is listed twice"),
        ("species", {"species": "2,3"}, "at least two"),
        ("species,noise", {"species": "2,3"}, "species has 2, noise has 1"),
        ("species,nose", {"species": "2,3"}, "did you mean 'noise'"),
    ],
)
def test_a_bad_sweep(together, parameters, cause):
    with pytest.raises(InputError, match=cause):
        competition(together, **parameters)


def test_a_clash_of_values_names_its_point():
    with pytest.raises(InputError, match=r"burn_in.*\(at steps 100\)"):
        make_spec("biomass", parameters={"steps": "1000,100"})


@pytest.mark.parametrize("model", BUILT_IN)
def test_a_definition_survives_tables_and_pickling(model):
    spec = make_spec(model, parameters=load(model).spec.model.suggested)
    for copy in (make_spec(**spec.as_table()), pickle.loads(pickle.dumps(spec))):
        assert not spec.differences(copy) and points(copy) == points(spec)


def test_differences_are_listed_as_typed():
    other = competition(species="2:9").changed(seed=4)
    assert competition().differences(other) == {"species": ("12", "2:9"), "seed": ("1", "4")}


def test_one_point_of_a_sweep_keeps_paired_values_paired():
    spec = competition("species,strength", species="2,4", strength="0.1,0.3", noise="0,1")
    assert single_point(spec, {"species": 4}).point(0) == spec.point(2)


def test_the_command_line_repeats_the_run(toy, command):
    sweeps = {"failing": "0,0.5", "centre": "-1,1", "cost": "0.001,0.002"}
    spec = make_spec("toy", "mean", 40, 9, "centre,cost", sweeps)
    assert command("", *shlex.split(command_line(spec))[1:], "-o", "run.toml").status == 0
    repeated = load("run.toml").spec
    assert not repeated.differences(spec) and points(repeated) == points(spec)


def test_replicates_add_to_the_cost_only_where_something_is_random():
    def seconds(env_sd, replicates):
        values = {"env_sd": env_sd}
        return make_spec("hastings-powell", "cv", replicates, parameters=values).seconds

    assert seconds(0, 100) == pytest.approx(seconds(0, 1))
    assert seconds(0.1, 100) == pytest.approx(100 * seconds(0.1, 1))


def test_an_alias_serves_to_pair_sweeps_and_to_choose_a_point():
    noise = {"env_sd": "0,0.1", "env_rho": "0,0.5"}
    spec = make_spec("community", together="env_sd,env_rho", parameters=noise)
    assert spec.together == ("sigma", "rho")
    assert points(spec) == [(0, 0), (0.1, 0.5)]
    assert single_point(spec, {"env_sd": 0.1}).point(0) == spec.point(1)
