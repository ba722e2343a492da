"""What the searches from both ends share: sets of jobs as bits, a hash table of them, and the beam.

A layer is an array with a row for each label. The first columns are named by the search, and the set follows them.
"""

from dataclasses import dataclass

import numpy as np

from lagflow.pipelines.search.compiling import Indexes, IntRows, Ints, inlined, unsigned

BOUND, KEY, ROW = range(3)  # the first columns of every layer
FREE = -1
PARENTS_A_CALL = 5_000
CHILDREN_A_PARENT = 4


@dataclass(frozen=True)
class Pass:
    """What a pass proved about the orders of its graph: none within the cutoff costs less than `bound`."""

    bound: int
    labels: int


def words_for(jobs: int) -> int:
    return (jobs + 63) // 64


def empty_slots(labels: int) -> Indexes:
    return np.full(2 << labels.bit_length(), FREE, np.int32)


def narrowed(layer: IntRows, candidates: Ints, width: int) -> tuple[Ints, int | None]:
    """The `width` candidates of least bound, and the least bound among the others."""
    if len(candidates) <= width:
        # Labels of one row read the same part of the tables, so they go side by side.
        return candidates[np.argsort(layer[candidates, ROW].astype(np.uint16), kind="stable")], None
    ranked = candidates[np.argsort(layer[candidates, BOUND], kind="stable")]
    return ranked[:width], int(layer[ranked[width], BOUND])


@inlined
def holds(layer: IntRows, label: int, first_word: int, job: int) -> bool:
    return bool(layer[unsigned(label), unsigned(first_word + (job >> 6))] >> (job & 63) & 1)


@inlined
def write_set(children: IntRows, child: int, parents: IntRows, parent: int, first_word: int, job: int) -> None:
    """Gives the child the parent's set and one more job."""
    for word in range(first_word, children.shape[1]):
        children[child, word] = parents[parent, word]
    children[child, first_word + (job >> 6)] |= 1 << (job & 63)
    mixed = (job + 1) * 0x2545F4914F6CDD1D
    children[child, KEY] = parents[parent, KEY] + (mixed ^ mixed >> 29) * 0x3C79AC492BA7B653


@inlined
def slot_of(slots: Indexes, layer: IntRows, label: int, first_word: int) -> int:
    """The slot that holds a label with the same set, or else the free slot where this one belongs."""
    key = layer[label, KEY]
    slot = key >> 24 & len(slots) - 1
    while slots[slot] != FREE:
        same = True
        for word in range(first_word, layer.shape[1]):
            same &= layer[slots[slot], word] == layer[label, word]
        if same:
            break
        slot = slot + 1 & len(slots) - 1
    return int(slot)
