"""Models that are typed as equations.

A `Source` is the text, which `syntax` parses. A `Program` resolves its names, and a `Build` turns
it into graphs for given sizes. `kernels` draws replicates, and `declaration` makes it a `Model`.
"""

from ecostab.models.typed.declaration import OWN, TypedModel
from ecostab.models.typed.formula import evaluate_formula, formula_names
from ecostab.models.typed.syntax import TextError

__all__ = ["OWN", "TextError", "TypedModel", "evaluate_formula", "formula_names"]
