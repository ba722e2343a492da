"""Labels, and the rule by which one dominates another.

A label stands for an order of some first jobs. It is a row with their set, their cost, a lower
bound on every order that begins so, and each machine's free time and code.
"""

from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.kernels.compiling import Indexes, IntRows, Ints, inlined, unsigned
from lagflow.pipelines.search.kernels.line import FIRST_CODE, READY, Line

# `LINK` is the parent's index times `MOST_JOBS`, plus the last job. From `FREE` on come the
# machines' free times, and then their codes, which say what they are set up for.
SET, COST, BOUND, LINK, FREE = range(5)
MOST_JOBS = 63  # a set has a bit for each job
DOMINATED = -1  # in place of a label's link
END_OF_CHAIN = -1
_HASH_FACTOR = -7046029254386353131  # 2^64 over the golden ratio, as a signed number


class Layer(NamedTuple):
    """The labels with one number of jobs, in a hash table by their set and codes."""

    labels: IntRows
    first_in_chain: Indexes  # by hash
    next_in_chain: Indexes  # by label


def root_label(line: Line) -> IntRows:
    """Returns the layer of labels before any job has run."""
    free = line.machines[:, READY]
    codes = line.machines[:, FIRST_CODE]
    row = np.concatenate([np.zeros(FREE, np.int64), free, codes])
    return row[None, :]


def new_layer(capacity: int, column_count: int) -> Layer:
    """Returns an empty layer with room for so many labels."""
    chain_count = 1 << capacity.bit_length()
    return Layer(
        labels=np.empty((capacity, column_count), np.int64),
        first_in_chain=np.full(chain_count, END_OF_CHAIN, np.int32),
        next_in_chain=np.empty(capacity, np.int32),
    )


@inlined
def contains(jobs: int, job: int) -> bool:
    """Says whether a set, which has a bit for each job, holds this one."""
    return bool((jobs >> job) & 1)


@inlined
def _dominates(line: Line, label: Ints, other: Ints, weight_left: int) -> bool:
    """Says whether a label is at least as good as another with the same set and codes.

    From the first label, each later job ends later by at most the largest delay of any machine,
    so that delay costs at most itself times the weight that is left. With working hours the least
    delay can cost a whole night, so there none is allowed.
    """
    saving = other[COST] - label[COST]
    if saving < 0:
        return False
    delay = 0
    for column in range(FREE, FREE + len(line.machines)):
        delay = max(delay, label[unsigned(column)] - other[unsigned(column)])
    return bool(delay == 0 or (not line.has_hours and delay * weight_left <= saving))


@inlined
def _are_alike(line: Line, label: Ints, other: Ints) -> bool:
    """Says whether two labels have run the same jobs, and left the machines set up alike."""
    is_alike = bool(label[SET] == other[SET])
    if len(line.changeovers):
        for column in range(FREE + len(line.machines), len(label)):
            is_alike &= label[unsigned(column)] == other[unsigned(column)]
    return is_alike


@inlined
def _chain_of(line: Line, layer: Layer, label: Ints) -> int:
    """Returns the label's chain in the hash table, which all labels that are alike share."""
    key = label[SET]
    if len(line.changeovers):
        for column in range(FREE + len(line.machines), len(label)):
            key = key * _HASH_FACTOR + label[unsigned(column)]
    high_half = (key * _HASH_FACTOR) >> 32  # the low bits of a product are poorly mixed
    return int(high_half & (len(layer.first_in_chain) - 1))


@inlined
def admit(line: Line, layer: Layer, index: int, weight_left: int) -> bool:
    """Adds a new label to its chain unless another dominates it, and says whether it did.

    Those that the new one dominates are marked, and leave the chain.
    """
    label = layer.labels[index]
    chain = _chain_of(line, layer, label)
    previous = END_OF_CHAIN
    rival = int(layer.first_in_chain[chain])
    while rival != END_OF_CHAIN:
        other = layer.labels[unsigned(rival)]
        following = int(layer.next_in_chain[unsigned(rival)])
        is_alike = _are_alike(line, label, other)
        if is_alike and _dominates(line, other, label, weight_left):
            return False
        if is_alike and _dominates(line, label, other, weight_left):
            other[LINK] = DOMINATED
            if previous == END_OF_CHAIN:
                layer.first_in_chain[chain] = following
            else:
                layer.next_in_chain[unsigned(previous)] = following
        else:
            previous = rival
        rival = following
    layer.next_in_chain[index] = layer.first_in_chain[chain]
    layer.first_in_chain[chain] = index
    return True
