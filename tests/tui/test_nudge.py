import pytest

import ecostab
from ecostab import InputError, Parameter
from ecostab.runs.values import parse_values
from ecostab.tui.state.nudge import nudged, nudged_count

SHARE = Parameter("share", "", 0.5, "", 0, 1, step=0.05)
RATE = Parameter("rate", "", 1.0, "", 0, 1e6)
COUNT = Parameter("count", "", 5, "", 1, 20)
WORD = Parameter("word", "", "a", "", choices=("a", "b", "c"))
SWITCH = Parameter("switch", "", False, "")
OPTIONAL = Parameter("optional", "", None, "", 0, 1, step=0.1)


def nudge(parameter, text, step):
    return nudged(parameter, parse_values(parameter, text), step)


@pytest.mark.parametrize(
    ("parameter", "text", "step", "expected"),
    [
        (SHARE, "0.1", 1, "0.15"),
        (SHARE, "0.98", 1, "1"),
        (SHARE, "0:0.5:0.1", 1, "0.05:0.55:0.1"),
        (COUNT, "2:12", 1, "3:13"),
        (COUNT, "2,4", -1, "1,3"),
        (RATE, "1", 1, "1.1"),
        (RATE, "1", -1, "0.95"),
        (RATE, "300", 1, "320"),
        (RATE, "0", 1, "0.1"),
        (RATE, "0.001:1000:log13", 1, "0.002:2000:log13"),
        (WORD, "c", 1, "a"),
        (WORD, "a,b", -1, "c,a"),
        (SWITCH, "false", -1, "true"),
        (OPTIONAL, "unset", 1, "0"),
        (OPTIONAL, "unset,0.5", 1, "unset,0.6"),
    ],
)
def test_a_nudge(parameter, text, step, expected):
    assert nudge(parameter, text, step) == expected


@pytest.mark.parametrize(("text", "step"), [("1", 1), ("0", -1), ("0:1:0.5", 1)])
def test_the_end_of_the_range_is_named(text, step):
    with pytest.raises(InputError, match=r"share is at the end of its range \(0 to 1\)"):
        nudge(SHARE, text, step)


def test_steps_back_undo_steps_across_decades():
    path = ["0.01"]
    for _ in range(120):
        path.append(nudge(RATE, path[-1], 1))
    assert float(path[-1]) > 10
    assert [nudge(RATE, text, -1) for text in path[1:]] == path[:-1]


def test_counts_climb_a_ladder():
    assert [nudged_count(n, 1) for n in (1, 2, 5, 700, 1000)] == [2, 5, 10, 1000, 2000]
    assert [nudged_count(n, -1) for n in (1, 700, 1000)] == [1, 500, 500]


@pytest.mark.parametrize("name", ecostab.model_names())
def test_every_default_can_be_nudged_to_another_valid_value(name):
    for parameter in ecostab.get_model(name).parameters:
        default = parse_values(parameter, parameter.default)
        step = -1 if parameter.default == parameter.maximum else 1
        moved = parse_values(parameter, nudged(parameter, default, step))
        assert str(moved[0]) != str(default[0]), parameter.name
