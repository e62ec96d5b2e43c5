"""How much a reader takes. Each limit is far above real use, and is tested early."""

# A plan of a million operations is about 100 MB as text.
MAX_FILE_BYTES = 256 * 2**20

# A workbook is a zip archive, which can unpack to a thousand times its size.
MAX_UNPACKED_BYTES = 512 * 2**20

# A sheet is held as one rectangle, so a single far-off cell can cost gigabytes. This allows a
# million rows of twenty columns.
MAX_CELLS = 20_000_000

# Our formats nest less than ten deep, and parsers recurse once for each level.
MAX_JSON_DEPTH = 64

# Twenty times the largest plants that the search is made for. Forty rows of a bill of materials
# that doubles at each level are enough to pass it.
MAX_OPERATIONS = 1_000_000

# Pairs of an operation and a machine that can run it: fifty for each operation.
MAX_ALTERNATIVES = 50_000_000

# The transport matrix grows with the square of this.
MAX_SHOPS = 1_000

# Pairs of families, summed over the machines. One row for any two families can stand for them all.
MAX_SETUPS = 5_000_000
