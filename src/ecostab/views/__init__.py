"""From a run to its plots: which there are, and what each shows with the cursor at a point."""

from collections.abc import Callable, Sequence

from ecostab.plots.description import Plot
from ecostab.runs.run import Run
from ecostab.runs.sample import Sample
from ecostab.runs.view import SAMPLE_KINDS, View
from ecostab.views import curves, histograms, maps, samples


def draw(
    run: Run, view: View, cursor: int, others: Sequence[Run] = (), live: Sequence[Sample] = ()
) -> Plot:
    """The plot through the cursor's point, with other runs laid over it.

    `live` are the replicates that are still assembling.
    """
    if view.kind in SAMPLE_KINDS:
        return samples.draw(run, view, cursor, others, live)
    drawers: dict[str, Callable[[Run, View, int, Sequence[Run]], Plot]] = {
        "curve": curves.draw,
        "heat": maps.draw_heat,
        "ternary": maps.draw_ternary,
        "histogram": histograms.draw,
    }
    return drawers[view.kind](run, view, cursor, others)
