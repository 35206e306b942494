"""All that a plot is drawn from, and the words for its parameters and metrics."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from ecostab.contract.declaration import Model
from ecostab.plots.description import Axis
from ecostab.runs.diagrams import Diagram
from ecostab.runs.run import Run
from ecostab.runs.sample import Sample
from ecostab.runs.spec import Spec
from ecostab.runs.view import View
from ecostab.views import slices, words

Medium = Literal["explorer", "text", "print"]

MOST_LINES = 7
"""In a small terminal."""
SETTLED_CV = 1e-4
"""Without noise, a CV below this is what is left of the way to an equilibrium."""


def noise_parameter(model: Model) -> str:
    """What the model calls the size of its environmental noise, if it has any."""
    return next((p.name for p in model.parameters if "env_sd" in (p.name, *p.aliases)), "")


@dataclass(frozen=True, eq=False)
class Scene:
    """A view of a run through the cursor's point.

    A terminal names parameters and metrics as they are typed. Print has words and symbols.
    """

    run: Run
    view: View
    cursor: int
    others: Sequence[Run] = ()
    """The runs that it is compared with."""
    live: Sequence[Sample] = ()
    """The replicates that are still assembling."""
    most_curves: int | None = MOST_LINES
    medium: Medium = "explorer"
    computed: Diagram | None = None
    """The data of a bifurcation diagram, a phase plane or a scatter."""
    replicate: int | None = None
    """The cursor of a scatter."""

    @property
    def spec(self) -> Spec:
        return self.run.spec

    @property
    def printed(self) -> bool:
        return self.medium == "print"

    def parameter_name(self, name: str) -> str:
        """A parameter's name on an axis."""
        return words.parameter_title(self.spec.model, name) if self.printed else name

    def metric_name(self, name: str) -> str:
        """A metric's name on an axis or in a legend."""
        return words.metric_title(self.spec.model.metric(name)) if self.printed else name

    def words(self, text: str) -> str:
        """The name of an axis, which print starts with a capital."""
        return words.capitalised(text) if self.printed else text

    def category_axis(self, name: str) -> Axis:
        """An axis with a place for each value of a parameter."""
        return Axis(self.parameter_name(name), categories=slices.value_labels(self.spec, name))

    def setting(self, name: str, value: str) -> str:
        """A parameter with its value: `rho 0.9`, or in print `ρ = 0.9`."""
        return words.equation(self.spec.model, name, value) if self.printed else f"{name} {value}"

    def label(
        self,
        point: int,
        names: Iterable[str] | None = None,
        spec: Spec | None = None,
        named: bool = False,
    ) -> str:
        """A point of this or another run, by these parameters or by all that are swept."""
        spec = spec or self.spec
        if not self.printed:
            return spec.label(point, names)
        values = spec.point(point)
        return ", ".join(
            words.equation(spec.model, name, spec.value_label(name, values[name]), named)
            for name in (spec.swept if names is None else names)
        )

    def where(self, point: int, names: Iterable[str] | None = None) -> str:
        """The same for a title, which in print has room for names beside the symbols."""
        return self.label(point, names, named=True)

    def glossary(self, *names: str) -> str:
        """The meaning of the symbols that a legend has for these parameters."""
        return words.glossary(self.spec.model, names)

    def has_noise(self, point: int) -> bool:
        return bool(self.spec.point(point).get(noise_parameter(self.spec.model)))

    def noise_hint(self, point: int) -> str:
        """A sentence on how to get more noise at a point, after a space. Print has none."""
        name = noise_parameter(self.spec.model)
        if self.printed or not name:
            return ""
        if self.has_noise(point):
            return f" Raise {name} for more noise."
        return " N adds noise." if self.medium == "explorer" else f" {name}=0.05 adds noise."

    def title(self, default: str, where: str = "") -> str:
        """The view's own title or else this one, with the values at which the plot stands."""
        if self.view.title and not self.view.own_title:
            return ""
        head = self.view.title or words.capitalised(default)
        return f"{head} ({where})" if head and where else head or where

    def sweep_title(self, default: str, *shown: str) -> str:
        """The title of a plot along these parameters. In print, its axes say what it shows."""
        hidden = [self.spec.axes[axis] for axis in slices.hidden_axes(self.spec, *shown)]
        return self.title("" if self.printed else default, self.where(self.cursor, hidden))
