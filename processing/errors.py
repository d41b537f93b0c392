"""The one base exception."""


class SistqcError(Exception):
    """A fault that the user can mend. Its text is one line: the place, the cause and the remedy."""
