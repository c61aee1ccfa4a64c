"""Sizes past which input is refused. Each is far above real use, and is checked before the work starts."""

MIN_DRAWS = 10
MAX_FILE_BYTES = 2 * 1024**3
MAX_UNPACKED_BYTES = 1024**3
MAX_CELLS = 250_000_000
MAX_COLUMNS = 20_000
MAX_STRATEGIES = 500
MAX_SCENARIOS = 500
MAX_SUMMARIES = 500
MAX_WTP_VALUES = 100_001
MAX_SAMPLE_SIZES = 2_000
MAX_SAMPLE_SIZE = 10**9
MAX_RESULT_ROWS = 5_000_000
MAX_SIMULATED_ROWS = 50_000_000

# For a workbook that is run. A large submission has a few hundred thousand formulas.
MAX_FORMULAS = 2_000_000  # on the sheets that are needed
MAX_FORMULA_LENGTH = 16_384  # twice what Excel allows, since a file spells some functions at more length
MAX_NESTING = 160  # of brackets and operators; Excel allows 64 of functions
MAX_RANGE_CELLS = 2_000_000
MAX_CASES = 100_000  # cells or ranges among which a draw chooses
MAX_STEPS = 10_000_000  # operands that one draw takes, in all
MAX_RANDOM_NUMBERS = 10_000  # in one draw
