import numpy as np
import pytest

from ecostab.base.errors import InputError
from tests.tables.saving import read_growth

NAMES = ["Ea", "Poa annua", "Sm"]
RATES = [0.46, 1.5, 2]

LAYOUTS = {
    "a column": "0.46\n1.5\n2\n",
    "a row": "0.46 1.5 2",
    "decimal commas": "0,46\n1,5\n2\n",
    "decimal commas under a title": "Fitted to the first year, by eye\ngrowth\n0,46\n1,5\n2\n",
    "write.table": '"x"\n"Sm" 2\n"Ea" 0.46\n"Poa annua" 1.5\n',
    "write.csv without names": '"","x"\n"1",0.46\n"2",1.5\n"3",2\n',
    "pandas": ",0\n0,0.46\n1,1.5\n2,2.0\n",
    "pandas without index": "0\n0.46\n1.5\n2.0\n",
    "names above": "Sm;Poa.annua;Ea\n2;1,5;0,46\n",
    "a table of traits": "species,K,r\nSm,10,2\nEa,20,0.46\nPv,5,9\nPoa annua,30,1.5\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_values_go_by_name_or_else_by_position(layout, save):
    assert read_growth(save(LAYOUTS[layout]), NAMES).tolist() == RATES


def test_an_array(tmp_path):
    np.save(tmp_path / "r.npy", RATES)
    assert read_growth(tmp_path / "r.npy", NAMES).tolist() == RATES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("r\n0,46\n1,5\n2,0\n", "line 2: '0,46' may be one number, or an index and a value"),
        ("0.46\n1.5\n", "it has 2 values for 3 species"),
        ("0.46\nNA\n2\n", "line 2, column 1: the growth of 'Poa annua' is 'NA'"),
        ("Ea,0.46\nPv,1.5\nSm,2\n", "there is no growth for 'Poa annua'"),
        ("name,r\nEa,NA\nPoa annua,1.5\nSm,2\n", "line 2, column 2: the growth of 'Ea' is 'NA'"),
        (
            "name,r\nEa,1\nPoa annua,1.5\nSm,fast\n",
            "line 4, column 2: the growth of 'Sm' is 'fast'",
        ),
        ("Ea,0.46,1\nPoa annua,1.5,2\nSm,2,3\n", "it has 2 columns of numbers"),
    ],
)
def test_a_refusal_names_the_cause(text, message, save):
    with pytest.raises(InputError, match=message):
        read_growth(save(text), NAMES)
