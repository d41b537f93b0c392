"""Refusing input that is not physical."""

import numpy as np
from numpy.typing import ArrayLike

from processing.errors import SistqcError


def check_range(
    name: str, values: ArrayLike, low: float, high: float, unit: str = "", hint: str = ""
) -> None:
    """Name the first value that lies outside `low` to `high`, both included."""
    given = np.asarray(values, float)
    unit = unit and f" {unit}"
    for value in given[~((given >= low) & (given <= high))][:1]:
        raise SistqcError(f"{name} is {value:g}{unit}; give {low:g} to {high:g}{unit}{hint and ', '}{hint}")
