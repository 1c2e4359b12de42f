"""How loops are compiled. As in NumPy, a division by zero gives infinity or NaN.

Machine code is kept on disk until its function's own file changes. So compiled functions that call each other
share a file, with the constants that they read.
"""

from collections.abc import Callable
from typing import Any

import numba

inlined = numba.njit(inline="always", error_model="numpy")


def compiled(function: Callable[..., Any]) -> Any:
    try:
        return numba.njit(function, cache=True, nogil=True, error_model="numpy")
    except RuntimeError:  # no folder can be written to, so each process compiles for itself
        return numba.njit(function, nogil=True, error_model="numpy")
