"""How numba kernels are compiled: cached on disk, free of the GIL, and with their types kept."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(**options: Any) -> Callable[[Function], Function]:
    """Compile the decorated function with `numba.njit`, passing on `options` such as `parallel=True`."""
    options = {"cache": True, "nogil": True, "error_model": "numpy", **options}

    def compile_function(function: Function) -> Function:
        return cast(Function, numba.njit(**options)(function))

    return compile_function
