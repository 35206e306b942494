import pytest

from ecostab.models.community import OPTIONS
from ecostab.tables.options import SERIES_OPTIONS, WEB_OPTIONS
from ecostab.tables.preview import preview

BANNER = "Genus,Interactions,,Growth,Fit\na,1,0.5,2,9\nb,0.2,1,3,8\n,a,b,,\n"


@pytest.mark.parametrize(
    ("text", "known", "changes", "roles"),
    [
        (BANNER, OPTIONS, {}, "names,entries,entries,growth,not used"),
        (BANNER, OPTIONS, {4: "growth"}, "names,entries,entries,not used,growth"),
        ("1,0.5,3\n3,1,7\n", OPTIONS, {2: "not used"}, "entries,entries,not used"),
        ("prey,predator\na,b\nb,c\n", WEB_OPTIONS, {0: "consumer"}, "consumer,resource"),
        ("year,a,b\n1,2,3\n2,4,1\n", SERIES_OPTIONS, {2: "group"}, "time,species,group"),
        (
            "2001,a,3\n2002,a,1\n",
            SERIES_OPTIONS,
            {0: "time", 1: "species"},
            "time,species,abundance",
        ),
    ],
)
def test_the_reader_takes_the_roles_that_are_given(text, known, changes, roles, save):
    path, options = save(text), {}
    top = preview(path, known, options)
    for column, role in changes.items():
        _, options = top.assign(options, column, role)
        top = preview(path, known, options)
    assert ",".join(top.roles) == roles
