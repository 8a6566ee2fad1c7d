"""Registers with one row a person, tabulated inside the database that holds them."""

from demostat.store.registers.faults import RegisterError
from demostat.store.registers.tabulate import RegisterTables, tabulate_register

__all__ = ["RegisterError", "RegisterTables", "tabulate_register"]
