"""The sizes beyond which a file is refused before it can exhaust the memory."""

FILE_BYTES = 2**30
UNPACKED_BYTES = 2**30
CELLS = 50_000_000
HEADING_ROWS = 200
