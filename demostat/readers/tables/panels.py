"""Columns side by side: a heading over several, and a long table that is printed in panels."""

from dataclasses import replace
from itertools import pairwise

from demostat.inputs.labels import text
from demostat.readers.tables.table import Table
from demostat.readers.tables.words import fits, role_begun, role_named, role_of_label


def spread(stacks: list[list[str]]) -> None:
    """Let a heading of figures run on over the empty cells to its right, as far as the one above it does."""
    for level in range(len(stacks[0]) - 1 if stacks else 0):
        # Blocks side by side may each begin with their ages, and have their sex above those.
        written = [stack[level] for stack in stacks if stack[level]]
        if stacks[0][level] and len(set(written)) > 1 and {*map(role_of_label, written)} == {"sex"}:
            for left, stack in pairwise(stacks):
                stack[level] = stack[level] or left[level]
    for left, stack in pairwise(stacks[1:]):
        cells = [*filter(None, left), ""]
        if any(
            (role := role_named(cell)) and not fits(role, below)
            for cell, below in pairwise(cells)
            if below or len(cells) == 2
        ):
            continue
        for level in range(len(stack) - 1):
            if stack[level] and stack[level] != left[level]:
                break
            stack[level] = left[level]


def panels(table: Table) -> list[Table]:
    """One table for each run of the same headings, where the ages go on from one to the next."""
    numbers, stacks = list(table.headings), list(table.headings.values())
    if not stacks or not any(role_begun(cell) == "age" for cell in stacks[0]) or stacks[0] not in stacks[1:]:
        return [table]
    width = stacks.index(stacks[0], 1)
    runs = [numbers[start : start + width] for start in range(0, len(numbers), width)]
    ages = [age for run in runs for age in {*map(text, table.body[run[0]])} if fits("age", age)]
    if width < 2 or stacks != stacks[:width] * len(runs) or len(set(ages)) < len(ages):
        return [table]
    return [
        replace(table, headings={n: table.headings[n] for n in run}, body=table.body[run], about=[], roles={}, names=[])
        for run in runs
    ]
