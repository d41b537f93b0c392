"""Simulated shots in a 2D elastic earth, by finite differences."""

from processing.modelling.model import ElasticModel
from processing.modelling.sampling import largest_cell
from processing.modelling.shot import model_shot
