"""The commands: each parses its options, calls down, and prints."""
