"""The ranges of the numbers in an instance."""

# 34,000 years in seconds: far above any plan, and far enough below 2**63 to be summed.
MAX_TIME = 2**40
MAX_WEIGHT = 10**9
# Weights have at most three decimals, so that the core can hold them as exact integers.
WEIGHT_SCALE = 1000
# Operators and tools that one operation needs at once.
MAX_NEEDS = 8
# An operator's attention and an oven's load are counted in so many parts, rounded down. So three
# thirds fit.
FULL_ATTENTION = 10_000
FULL_LOAD = 10**9
# Like machines, operators or tools under one name.
MAX_UNITS = 1_000
# The denominator of a transfer's share, so that the core can multiply it with any duration.
MAX_DENOMINATOR = 2**20
# Quantities are floats, and are rounded to so many decimals after each sum.
DECIMALS = 9
# At a spread of 200%, half of all steps take under 45% of their standard. More is surely a slip.
MAX_SPREAD = 2
# No learnt time is more than so many times its standard.
MAX_RATIO = 1000
