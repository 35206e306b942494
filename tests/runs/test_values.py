import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ecostab import InputError, Parameter
from ecostab.runs.values import format_values, parse_count, parse_values

REAL = Parameter("x", "", 0.5, "", -1e6, 1e6)
WHOLE = Parameter("n", "", 3, "", 0, 10_000)
SWITCH = Parameter("on", "", False, "")
WORD = Parameter("map", "", "ricker", "", choices=("ricker", "mss"))
OPTIONAL = Parameter("h", "", None, "", 0, 1)

quick = settings(derandomize=True, deadline=None, database=None, max_examples=300)


@pytest.mark.parametrize(
    ("parameter", "written", "values"),
    [
        (REAL, "0.2", [0.2]),
        (REAL, " −1.5E-3 ", [-0.0015]),
        (REAL, "2/3", [2 / 3]),
        (REAL, "0:0.2:0.05", [0.0, 0.05, 0.1, 0.15, 0.2]),
        (REAL, "0:1:0.3", [0.0, 0.3, 0.6, 0.9]),
        (REAL, "1:0:-0.5", [1.0, 0.5, 0.0]),
        (REAL, "0.001:1000:log7", [0.001, 0.01, 0.1, 1.0, 10.0, 100.0, 1000.0]),
        (REAL, "0,0.5, 2:3", [0.0, 0.5, 2.0, 3.0]),
        (REAL, [1, 0.5, "2:3"], [1.0, 0.5, 2.0, 3.0]),
        (REAL, np.array([0.25, 0.5]), [0.25, 0.5]),
        (WHOLE, "7,8,12", [7, 8, 12]),
        (WHOLE, "2:5", [2, 3, 4, 5]),
        (WHOLE, "1e3,10_000", [1000, 10_000]),
        (WHOLE, 4.0, [4]),
        (WHOLE, np.int64(4), [4]),
        (WHOLE, range(2, 7, 2), [2, 4, 6]),
        (WHOLE, "1:4:log9", [1, 2, 3, 4]),
        (SWITCH, "True,no", [True, False]),
        (SWITCH, np.True_, [True]),
        (WORD, "MSS, ricker", ["mss", "ricker"]),
        (OPTIONAL, "unset,0.5", [None, 0.5]),
        (OPTIONAL, None, [None]),
    ],
)
def test_values_and_their_types(parameter, written, values):
    assert repr(list(parse_values(parameter, written))) == repr(values)


@pytest.mark.parametrize(
    ("parameter", "written", "cause"),
    [
        (REAL, "nan", "not a finite number"),
        (REAL, float("inf"), "not a finite number"),
        (REAL, "1e999", "not a finite number"),
        (REAL, "1/0", "not a finite number"),
        (REAL, True, "not a finite number"),
        (REAL, "1,,2", "not a finite number"),
        (REAL, "", "give it a value"),
        (REAL, [], "give it a value"),
        (REAL, {"a": 1}, "not a number, a word or a list"),
        (REAL, "0,05", "the comma parts a list"),
        (WHOLE, "1,000", "the comma parts a list"),
        (REAL, "2e6", "out of range"),
        (REAL, "0:0.5", "needs a step"),
        (REAL, "0:1:0", "never reach"),
        (REAL, "1:0:0.1", "never reach"),
        (REAL, "0:1:2:3", "FIRST:LAST"),
        (REAL, "0:1:log5", "above 0"),
        (REAL, "1:2:log1", "2 or more"),
        (REAL, "0:1:1e-300", "about 1e300 values"),
        (WHOLE, range(10**12), "the limit is"),
        (WHOLE, "2.5", "not a whole number"),
        (WHOLE, "unset", "not a finite number"),
        (SWITCH, "maybe", "not true or false"),
        (WORD, "riker", "did you mean 'ricker'"),
    ],
)
def test_a_bad_value_names_its_parameter_and_cause(parameter, written, cause):
    with pytest.raises(InputError, match=f"^{parameter.name}: .*{cause}") as caught:
        parse_values(parameter, written)
    assert caught.value.field == parameter.name


@pytest.mark.parametrize("written", ["10,000", "1:5", [5]])
def test_a_count_is_one_number(written):
    with pytest.raises(InputError, match="give one whole number"):
        parse_count("replicates", written, 1, 10**6)


@pytest.mark.parametrize(
    ("parameter", "text"), [(WHOLE, "2:16"), (REAL, "0:1:0.05"), (REAL, "0.001:1000:log13")]
)
def test_a_sweep_is_written_back_as_it_was_typed(parameter, text):
    assert format_values(parse_values(parameter, text)) == text


@quick
@given(st.lists(st.floats(-1e6, 1e6).filter(lambda x: not 0 < abs(x) < 1e-299), min_size=1))
def test_any_values_read_back_exactly(values):
    assert parse_values(REAL, format_values(values)) == tuple(values)


_PIECES = [*"0123456789.,:-+e/_ ", "log", "nan", "unset", "true", "1e30", "²", "٣", "\x1b", "\n"]


@quick
@given(
    st.sampled_from([REAL, WHOLE, SWITCH, WORD, OPTIONAL]),
    st.lists(st.sampled_from(_PIECES), max_size=9).map("".join) | st.text(),
)
def test_any_text_gives_values_in_range_or_one_printable_line(parameter, text):
    try:
        values = parse_values(parameter, text)
    except InputError as error:
        assert not set(str(error)) & set("\n\r\x1b")
        return
    assert parse_values(parameter, format_values(values)) == values
    with contextlib.suppress(TypeError):  # Words and `unset` have no range.
        assert parameter.minimum <= min(values) <= max(values) <= parameter.maximum
