"""What sets a compared run apart, in words."""

import math

from ecostab.base.text import number
from ecostab.runs import report
from ecostab.runs.run import Run
from ecostab.runs.view import View
from ecostab.views import maps, slices


def differences(run: Run, other: Run) -> str:
    """The parameters and settings that differ."""
    parts = [
        "other metrics" if name == "metrics" else f"{name} {theirs} (here {ours})"
        for name, (ours, theirs) in run.spec.differences(other.spec).items()
    ]
    return f"{other.name}: {'; '.join(parts) or 'the same values'}"


def readout(run: Run, view: View, cursor: int, other: Run) -> str:
    """The other run's value where the cursor is on a curve or a map, and the gap to it."""
    if view.kind not in ("curve", "heat", "ternary") or view.metrics[0] not in other.spec.metrics:
        return ""
    point = (
        _along_curve(other, run, view, cursor)
        if view.kind == "curve"
        else maps.same_cell(other, run, view, cursor)
    )
    if point is None:
        return ""
    theirs = other.estimate(view.metrics[0], point)
    gap = run.estimate(view.metrics[0], cursor).value - theirs.value
    return "" if math.isnan(gap) else f"{report.with_error(theirs)}, difference {number(gap, 3)}"


def _along_curve(other: Run, run: Run, view: View, cursor: int) -> int | None:
    """On the other run's matching line, the point with the cursor's x."""
    x = run.spec.point(cursor)[view.x]
    line = other.spec.point(slices.counterpart(run, cursor, other))
    point = other.spec.nearest({**line, view.x: x})
    return point if other.spec.point(point).get(view.x) == x else None
