"""Each population's mortality. Every analysis gets its life tables from `life_tables.find`."""

from demostat.estimates.mortality.life_tables import find
from demostat.estimates.mortality.schedule import SOURCES, MortalityOptions

__all__ = ["SOURCES", "MortalityOptions", "find"]
