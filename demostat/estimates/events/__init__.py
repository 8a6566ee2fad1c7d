"""Counts of events: reading them, and splitting them among ages and cohorts."""
