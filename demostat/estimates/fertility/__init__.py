"""Fertility schedules, and the survival that goes with them in the net reproduction rate."""
