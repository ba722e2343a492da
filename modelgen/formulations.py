"""The paper's five formulations and the two file formats, by name."""

from lagflow.instances.choices import Choice


class Formulation(Choice):
    F1 = "F1"
    F2 = "F2"
    F3 = "F3"
    F4 = "F4"
    F5 = "F5"

    @property
    def has_cuts(self) -> bool:
        """Only these differ from what the paper prints."""
        return self in (Formulation.F3, Formulation.F4, Formulation.F5)


class Format(Choice):
    LP = "lp"
    MPS = "mps"
