"""Decompositions of a change in the net reproduction rate."""
