"""The names of the stacks, apart from the decoder so that settings load without numba."""

from enum import StrEnum


class StackMethod(StrEnum):
    """How the windows that follow the impacts are combined, sample by sample."""

    median = "median"
    mean = "mean"
    trimmed = "trimmed"
    robust = "robust"
