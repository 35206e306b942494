"""SciPy's LAPACK and BLAS, callable from cached kernels."""

import importlib
import re
from typing import Any

import llvmlite.binding
import numpy as np
from numba import types
from numba.extending import get_cython_function_address

from ecostab.base.errors import InputError
from ecostab.numerics.jit import kernel


def bind(routine: str, arguments: int, library: str = "lapack") -> Any:
    """A Fortran routine that takes every argument as `array.ctypes`.

    It is bound by symbol, since a kernel that calls through ctypes cannot be cached.
    """
    module = importlib.import_module(f"scipy.linalg.cython_{library}")
    check_integers(routine, repr(module.__pyx_capi__[routine]))
    address = get_cython_function_address(module.__name__, routine)
    llvmlite.binding.add_symbol(f"ecostab_{routine}", address)
    return types.ExternalFunction(f"ecostab_{routine}", types.void(*[types.voidptr] * arguments))


def check_integers(routine: str, signature: str) -> None:
    """Refuse a routine unless its C signature has 32-bit integers, which the kernels pass."""
    if not re.search(r"[( ]int \*", signature):
        raise InputError(
            f"this SciPy's {routine} does not take 32-bit integers, as ecostab's kernels need: "
            "install SciPy from PyPI, or another build that is not ILP64"
        )


_dgeev = bind("dgeev", 14)


@kernel
def eigenvalues(matrix: np.ndarray, real: np.ndarray, imaginary: np.ndarray) -> bool:
    """Fill in the eigenvalues of a C-contiguous matrix, destroying it. False if LAPACK cannot."""
    n = matrix.shape[0]
    for i in range(n):
        for j in range(n):
            if not np.isfinite(matrix[i, j]):
                return False
    work = np.empty(40 * n + 4200)
    integers = np.empty(5, np.int32)
    integers[0], integers[1], integers[2], integers[3] = ord("N"), n, 1, work.size
    no_vectors, size, one = integers[0:].ctypes, integers[1:].ctypes, integers[2:].ctypes
    # LAPACK reads the transpose, which has the same eigenvalues.
    _dgeev(
        no_vectors, no_vectors, size, matrix.ctypes, size, real.ctypes, imaginary.ctypes,
        work.ctypes, one, work.ctypes, one, work.ctypes, integers[3:].ctypes, integers[4:].ctypes,
    )  # fmt: skip
    return integers[4] == 0
