"""The commands: each parses its options, calls down, and prints."""

import gc

# Importing makes many objects and no garbage, and looking for it takes a tenth of a short command's time.
gc.set_threshold(50_000)
