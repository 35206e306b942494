"""Array expressions as graphs, which can be evaluated, differentiated and compiled.

A `Node` takes NumPy's operators and functions, so calling a plain NumPy function on a `variable`
gives that function's graph. Only `machine_code` loads the compiler.
"""

from ecostab.numerics.graph.derivatives import tangent
from ecostab.numerics.graph.evaluation import evaluate
from ecostab.numerics.graph.nodes import Node, ShapeError, constant, variable
from ecostab.numerics.graph.traversal import substitute, variables_of

__all__ = [
    "Node",
    "ShapeError",
    "constant",
    "evaluate",
    "substitute",
    "tangent",
    "variable",
    "variables_of",
]
