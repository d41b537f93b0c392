"""A fault at a line of a table. The reader adds the file's name."""

from processing.errors import SistqcError


class LineError(SistqcError):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")
