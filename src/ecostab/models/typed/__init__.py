"""Models that are typed as equations.

Text such as `dN/dt = N*(r - A @ N)` becomes a model in these steps, which are a module each:

    source       the text and its tables, as a run file has them
    syntax       a tree of terms for each statement
    parsed       what each name is: a definition, a variable or a parameter
    graphs       array operations with checked shapes, once the sizes are known
    kernels      a batch of communities, with their draws made
    declaration  the `Model`, with its parameters and metrics

`functions` and `draws` list what the text may call. The graphs are simulated in `ecology/`.
"""

from ecostab.models.typed.declaration import OWN, TypedModel
from ecostab.models.typed.formula import evaluate_formula, formula_names
from ecostab.models.typed.syntax import TextError

__all__ = ["OWN", "TextError", "TypedModel", "evaluate_formula", "formula_names"]
