"""A synthetic country: a seeded simulation of persons whose hazards are known."""

from demostat.synthetic.country import SyntheticCountry, synthetic_country

__all__ = ["SyntheticCountry", "synthetic_country"]
