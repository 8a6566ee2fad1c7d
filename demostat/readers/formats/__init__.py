"""Bytes to tables, with a module for each format."""
