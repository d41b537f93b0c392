"""First-break picking."""

from processing.picking.picker import pick_first_breaks
from processing.picking.picks import Picks

__all__ = ["Picks", "pick_first_breaks"]
