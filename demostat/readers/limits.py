"""The sizes beyond which a file is refused before it can exhaust the memory, or the disk."""

FILE_BYTES = 2**30
UNPACKED_BYTES = 2**30
# A register is never held in memory, but it is unpacked into a temporary file.
REGISTER_BYTES = 2**36
CELLS = 50_000_000
HEADING_ROWS = 200
# A grid of more cells than the one must have something in one of every so many.
SMALL_GRID = 1_000_000
SPARSEST = 50


def mostly_empty(cells: int, filled: int) -> bool:
    """Whether a grid would take memory out of all proportion to what it holds."""
    return cells > max(SMALL_GRID, SPARSEST * filled)
