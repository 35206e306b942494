"""The constants from which both compilers, `simd/` and `graph/`, build exp, log, sine and cosine.

Each series starts with its constant term.
"""

import math

EXP = tuple(1 / math.factorial(k) for k in range(13))
TWICE_ARTANH = tuple(2 / (2 * k + 1) for k in range(10))
"""2 artanh(x)/x, in powers of x²."""
SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(7))
"""sin(x)/x, in powers of x²."""
COSINE = tuple((-1) ** k / math.factorial(2 * k) for k in range(8))
"""cos(x), in powers of x²."""

LOG_2_HEAD, LOG_2_TAIL = 6.93147180369123816490e-01, 1.90821492927058770002e-10
"""log 2 in two parts. The first is short enough that its multiples are exact."""
