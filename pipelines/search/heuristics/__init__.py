"""Good orders, with no proof."""
