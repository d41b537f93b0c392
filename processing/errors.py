"""The one base exception."""

__all__ = ["SistqcError"]


class SistqcError(Exception):
    """A fault that the user can mend. Its text is one line: the place, the cause and the remedy."""
