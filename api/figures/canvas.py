"""Making and saving a figure, with no window and no global state."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure

from acquisition.output import replacing
from processing.errors import SistqcError

FORMATS = (".png", ".svg", ".pdf", ".jpg")


@contextmanager
def figure_file(path: Path, width_in: float = 10, height_in: float = 6) -> Iterator[Figure]:
    """Yield an empty figure, and save it once it is drawn."""
    if path.suffix.lower() not in FORMATS:
        raise SistqcError(f"{path}: a figure's name must end in {', '.join(FORMATS)}")
    with rc_context({"text.parse_math": False, "axes.formatter.useoffset": False}):
        figure = Figure(figsize=(width_in, height_in), layout="constrained")
        yield figure
        with replacing(path) as partial:
            figure.savefig(partial, dpi=120)
