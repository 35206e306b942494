"""What a model declares. The form, validation, commands, run file and docs all come from this."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, Protocol

from ecostab.base.errors import InputError, unknown

Point = Mapping[str, Any]
"""One value for every parameter."""


class Data(Protocol):
    """A parameter value that comes from a user's file. `str()` gives its short name."""

    def as_table(self) -> dict[str, Any]:
        """The data as TOML values, from which `Parameter.load` rebuilds it."""

    def describe(self) -> str:
        """A few lines that say what it holds and how it was read."""


@dataclass(frozen=True)
class Parameter:
    """One input of a model. Its type is that of its default, unless it is optional or data."""

    name: str
    symbol: str
    default: Any
    """An int, float, bool or word. None makes an optional float, which the user writes `unset`."""
    help: str
    minimum: float | None = None
    maximum: float | None = None
    """A number must lie between `minimum` and `maximum`, ends included."""
    choices: tuple[str, ...] = ()
    """The words allowed, or for data the names of the examples."""
    step: float | None = None
    """How far `+` and `-` move it. By default 1 for whole numbers, else about a tenth."""
    basic: bool = False
    """Whether it is shown at the top of the form, and not folded away."""
    load: Callable[[Any], Data] | None = None
    """The function that reads a data parameter, which is never swept.

    It takes an example's name, a path, the table of `as_table`, or `{"file": path, **options}`.
    """
    options: Mapping[str, str] = field(default_factory=dict)
    """The options of `load`, all text, each with a line of help."""
    aliases: tuple[str, ...] = ()
    """Other names that it answers to, such as `env_sd` for a model's `sigma`."""

    @property
    def type(self) -> type:
        """The type of its values."""
        return float if self.default is None else type(self.default)


@dataclass(frozen=True)
class Bins:
    """Equal bins along one axis of a histogram."""

    label: str
    low: float
    high: float
    count: int


Kind = Literal["share", "mean", "median", "ratio", "histogram", "theory"]


@dataclass(frozen=True)
class Metric:
    """A quantity that each replicate yields. Its `kind` says how a point's values are combined.

    For n replicates the kernel gives an array of floats, with NaN where the metric is undefined:

    - `share`: shape (n,), 0 or 1.
    - `mean`, `median`: shape (n,).
    - `theory`: shape (n,), one value repeated.
    - `ratio`: shape (n, 2), a numerator and a denominator. The summary is the ratio of their sums.
    - `histogram`: shape (n, 2, bins), a ratio for each bin: its count over all counts gives a
      distribution, a sum over its count a binned mean. With two axes the last varies fastest.
    """

    name: str
    kind: Kind
    label: str
    """A few words for an axis."""
    help: str
    proportion: bool = False
    """Whether a mean or ratio lies between 0 and 1, as every share does."""
    signed: bool = False
    """Whether its sign matters, so that maps centre their colours on 0."""
    predicts: str | None = None
    """The metric over whose data this one is drawn as a theory curve."""
    bins: Callable[[Point], tuple[Bins, ...]] | None = None
    """The one or two axes of a histogram."""
    shared: bool = False
    """Whether ecostab measures it on the model's communities, in place of `measure`."""
    exact: Callable[[Point], bool] = lambda point: True
    """Whether measuring it adds nothing random, such as noise, to an exact model."""
    needs: str = ""
    """What it takes to be defined, for the warning of a run in which it never is."""


def _accept(point: Point) -> None:
    """The default check, which accepts every combination of values in range."""


@dataclass(frozen=True)
class Model:
    """A model's parameters, metrics and kernels. Declaring one imports neither numba nor SciPy."""

    name: str
    question: str
    equations: str
    """Plain text, in lines of at most 72 characters."""
    citation: str
    """Authors and year."""
    parameters: tuple[Parameter, ...]
    metrics: tuple[Metric, ...]
    """The first metric is the one that is plotted by default."""
    kernels: str | Callable[[], Any]
    """The name of the module with `measure` and `community`, or a function that gives both."""
    seconds: Callable[[Point, frozenset[str]], float]
    """A rough time for one replicate of these metrics on one core."""
    memory: Callable[[Point], float]
    """A rough peak in bytes for one worker."""
    revision: int = 1
    """A number to raise whenever the results for a seed change."""
    replicates: int = 1000
    batch: int = 1
    """Replicates that are computed side by side, so that fewer take as long."""
    check: Callable[[Point], None] = _accept
    """Raises `InputError` for values that are each in range but do not go together."""
    exact: Callable[[Point], bool] = lambda point: False
    """Whether nothing is random at a point, so that its results have no sampling error."""
    simplex: tuple[str, str, str] | None = None
    """Two parameters that are shares of a whole, and a name for the rest.

    Sweeps skip points where the two sum above 1, and are drawn as ternary maps.
    """
    suggested: Mapping[str, str] = field(default_factory=dict)
    """The values, usually a sweep, with which the explorer's form starts."""
    first_plot: Literal["sweep", "eigenvalues", "richness", "biomass"] = "sweep"
    default_metrics: tuple[str, ...] = ()
    """What a run measures unless told otherwise. By default, its own metrics but the histograms."""
    has_dynamics: bool = True
    """Whether its communities have a rule, and so can be simulated."""
    populations: Callable[[Point], int] | None = None
    """How many populations a community has, if that is known before it is drawn."""
    fast: str | None = None
    """The name of a module whose `measure` gives the numbers of `kernels` faster, once compiled."""

    def is_exact(self, metric: str, point: Point) -> bool:
        """Whether a metric is the same in every replicate at a point."""
        return self.exact(point) and self.metric(metric).exact(point)

    def has_no_error(self, metric: str, point: Point) -> bool:
        """Whether a metric has no sampling error at a point: it is exact there, or a theory."""
        return self.metric(metric).kind == "theory" or self.is_exact(metric, point)

    def parameter(self, name: str) -> Parameter:
        """The parameter of this name."""
        if name not in self._parameters:
            raise unknown(f"{self.name} parameter", name, (p.name for p in self.parameters))
        return self._parameters[name]

    @cached_property
    def _parameters(self) -> dict[str, Parameter]:
        return {name: each for each in self.parameters for name in (each.name, *each.aliases)}

    def metric(self, name: str) -> Metric:
        """The metric of this name."""
        for metric in self.metrics:
            if metric.name == name:
                return metric
        error = unknown(f"{self.name} metric", name, (m.name for m in self.metrics), "metrics")
        if self.has_dynamics:
            raise error
        raise InputError(
            f"{error}. It has no dynamics, and so none of the shared metrics", "metrics"
        )
