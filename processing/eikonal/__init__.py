"""First-arrival times through a grid of cells, and their sensitivities to each cell's slowness."""

from processing.eikonal.fields import sample_field, time_fields
from processing.eikonal.fresnel import fresnel_sensitivities
from processing.eikonal.grid import Grid
from processing.eikonal.rays import first_arrivals, ray_paths, ray_sensitivities

__all__ = ["Grid", "first_arrivals"]
