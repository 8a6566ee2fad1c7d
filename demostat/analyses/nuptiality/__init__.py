"""Nuptiality (first-marriage) tables."""
