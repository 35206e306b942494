import re

import numpy as np
import pytest

from ecostab.base.errors import InputError
from ecostab.tables.web import read_web

LINKS = {("vole", "grass"), ("owl", "vole"), ("owl", "shrew"), ("shrew", "grass")}
SQUARE = ",grass,vole,shrew,owl\ngrass,0,1,1,0\nvole,0,0,0,1\nshrew,0,0,0,1\nowl,0,0,0,0\n"
LIST = "prey,predator\ngrass,vole\nvole,owl\nshrew,owl\ngrass,shrew\n"
MELTED = "Var1,Var2,Freq\ngrass,vole,1\nvole,owl,2\nshrew,owl,1\ngrass,shrew,1\nowl,vole,0\n"
TURNED = "predator,grass,vole,shrew\nvole,1,0,0\nshrew,1,0,0\nowl,0,1,1\n"

LAYOUTS = {
    "square": (SQUARE, {}),
    "titles and a footnote": (f"Table 3\n\n{SQUARE}\nFrom gut contents\n", {}),
    "crosses": (SQUARE.replace("0", "").replace("1", "x"), {}),
    "R's logicals": (SQUARE.replace("0", "FALSE").replace("1", "TRUE"), {}),
    "write.table": (SQUARE[1:].replace(",", " "), {}),
    "names above only": (re.sub(r"(?m)^[a-z]*,", "", SQUARE), {}),
    "names beside only": (SQUARE.partition("\n")[2], {}),
    "names beside only, with blanks": (SQUARE.partition("\n")[2].replace("0", ""), {}),
    "a corner that is overruled": ("Predator/Prey" + SQUARE, {"transpose": False}),
    "a title and no header": ("Table 3,,,,\n" + SQUARE.partition("\n")[2], {}),
    "names last": (re.sub(r"(?m)^(\w*),(.*)", r"\2,\1", SQUARE), {}),
    "columns by the rows' numbers": (
        "id,name,2,3,4\n1,grass,1,1,0\n2,vole,0,0,1\n3,shrew,0,0,1\n4,owl,0,0,0\n",
        {},
    ),
    "columns by codes": (
        SQUARE.replace(",grass,vole,shrew,owl", ",g1,v2,m3,o4"),
        {"match": "position"},
    ),
    "totals": (SQUARE + "Total,0,1,1,2\n", {}),
    "coded gaps": (SQUARE.replace("owl,0", "owl,-99"), {"na": "-99"}),
    "consumers down the side": (TURNED, {}),
    "transposed": (TURNED.removeprefix("predator"), {"transpose": "true"}),
    "a list": (LIST, {}),
    "a list with spaces": (LIST.replace(",", " "), {}),
    "a list under a title": (f"Links, as seen in 2019\n{LIST}", {}),
    "a list with long headings": (LIST.replace("prey,predator", "res.taxonomy,con.taxonomy"), {}),
    "a list with no header": (LIST.partition("\n")[2], {"columns": "1,2"}),
    "with a verb": (re.sub(r"(\w+),(\w+)", r"\2,eats,\1", LIST.partition("\n")[2]), {}),
    "with a passive verb": (
        "from,how,to\n" + LIST.partition("\n")[2].replace(",", ",eaten by,"),
        {},
    ),
    "a corner that names both": (TURNED.replace("predator", "predator \\ prey"), {}),
    "shuffled columns with remarks": (
        ",owl (3),grass,vole (9),shrew\ngrass,0,0,1,1\nvole,1,0,0,0\nshrew,1,0,0,0\nowl,0,0,0,0",
        {},
    ),
    "a melted matrix": (MELTED, {"columns": "Var1,Var2"}),
    "one of several webs": (
        "site," + LIST.replace("\n", "\nN,") + "grass,vole\nS,a,b\n",
        {"where": "site=N"},
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_web(layout, save):
    text, options = LAYOUTS[layout]
    web = read_web(save(text), **options)
    assert sorted(web.names) == ["grass", "owl", "shrew", "vole"]
    assert {(web.names[i], web.names[j]) for i, j in np.argwhere(web.matrix)} == LINKS
    assert tuple(re.search(r"(\w+) eats (\w+)\.$", web.notes[0]).groups()) in LINKS


@pytest.mark.parametrize(
    "text",
    [
        "0,1,1\n0,0,1\n0,0,0\n",
        ",0,1,2\n0,0,1,1\n1,0,0,1\n2,0,0,0\n",
        "V1,V2,V3\n0,1,1\n0,0,1\n0,0,0",
    ],
)
def test_a_matrix_without_names(text, save):
    assert np.array_equal(read_web(save(text)).matrix, np.tri(3, k=-1))


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (LIST.replace("prey,predator", "from,to"), "--columns from,to if 'from' is eaten"),
        (LIST.partition("\n")[2], "--columns 1,2 if 'grass' is eaten"),
        ("algae,grazer\ngrazer,pike\nalgae,snail\nsnail,pike\n", "--columns 1,2"),
        ("from,how,to\nowl,eats,vole\nbee,visits,mint\nvole,eats,mint\n", "--where how=eats"),
        (TURNED.replace("predator", "Predator/Prey"), "--transpose"),
        (",Prey,,\n" + TURNED.removeprefix("predator"), "--transpose"),
        ("1 2\n1 3\n2 3\n2 4\n3 4\n", "--columns 1,2"),
        (SQUARE.replace("owl,0", "owl,-99"), "--na=-99"),
        (",a,b,PB\na,0,1,2.5\nb,0,0,0.3\n", "--exclude PB"),
        (SQUARE + "PB,5,3,1,1\n", "--exclude PB"),
        (",vole,owl,guts\ngrass,1,0,0\nvole,0,1,12\n", "--exclude guts"),
        (",bee,fly\nrose,1,0\nmint,1,1\n", "--match name"),
        ("prey,predator,seen\na,b,1\nb,a,0\n", "--columns prey,predator,seen"),
        ("0,1,1\n0,0,1\n", "each needs a name"),
        (SQUARE.replace("\nshrew", "\nvole"), "two nodes are named 'vole'"),
    ],
)
def test_doubt_stops_with_the_option_that_settles_it(text, advice, save):
    with pytest.raises(InputError, match=re.escape(advice)):
        read_web(save(text))
