"""Switches for testing and measuring the parts of the search one at a time."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Plan:
    first_schedule: bool = True
    forward: bool = True
    backward: bool = True
    least_unit: int = 1
    first_width: int = 64
