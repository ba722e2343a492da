"""The solver programs: one adapter each, and the one way to run them."""
