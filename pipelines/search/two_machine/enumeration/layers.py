"""What the forward and backward searches share: labels, a hash table of them, and the beam.

A label is a row of whole numbers. It begins with the columns below, goes on with those of its own
search, and ends with its set of jobs, as one bit for each job in words of 64 bits. A layer holds
the labels that have the same number of jobs.

Threads divide the next layer by the hash of the set. Each writes only its own share of it, and so
needs no lock.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.kernels.compiling import Indexes, IntRows, Ints, inlined, unsigned
from lagflow.pipelines.search.two_machine.parameters import TUNING

# The first columns of every label.
BOUND = 0  # a lower bound on the orders that complete the label
KEY = 1  # the hash of its set
ROW = 2  # its row in the graph
MULTIPLIERS_LEFT = 3  # the sum of the multipliers of the jobs that it lacks, times `WHOLE_FLOATS`

NO_LABEL = -1
PARENTS_PER_CALL = TUNING.parents_per_call  # kernels can read a constant, but not `TUNING`

# Large odd factors, which spread small numbers over all the bits of a hash.
FIRST_HASH_FACTOR = 0x2545F4914F6CDD1D
SECOND_HASH_FACTOR = 0x3C79AC492BA7B653


@dataclass(frozen=True)
class PassResult:
    """What a pass proved, and what that took.

    Attributes:
        bound: No order of the graph that beats the best order so far costs less than this.
        labels: How many labels the pass extended.
    """

    bound: int
    labels: int


class Share(NamedTuple):
    """One thread's part of the next layer.

    Attributes:
        member: The thread's number.
        members: How many threads share the layer.
        children: The room for the thread's labels.
        slots: A hash table of indexes into `children`, with linear probing.
    """

    member: int
    members: int
    children: IntRows
    slots: Indexes


def words_for(job_count: int) -> int:
    """Returns how many words a set of this many jobs takes."""
    return (job_count + 63) // 64


def share_of(buffer: IntRows, most_children: int, member: int, members: int) -> Share:
    """Returns a thread's part of the buffer for the next layer, with an empty hash table."""
    part_size = len(buffer) // members
    start = part_size * member
    children = buffer[start : start + min(part_size, most_children)]
    slot_count = 2 << len(children).bit_length()  # a power of 2, and never even half full
    return Share(member, members, children, np.full(slot_count, NO_LABEL, np.int32))


def places_in(buffer: IntRows, chosen_by_share: list[Ints]) -> Ints:
    """Converts each share's indexes of labels into indexes of the whole buffer."""
    part_size = len(buffer) // len(chosen_by_share)
    places = [chosen + part_size * member for member, chosen in enumerate(chosen_by_share)]
    return np.concatenate(places)


def beam(layer: IntRows, candidates: Ints, width: int) -> tuple[Ints, int | None]:
    """Returns the `width` candidates of least bound, and the least bound of any that it drops."""
    if len(candidates) <= width:
        # Labels of one row read the same part of the tables, so they go side by side.
        rows = layer[candidates, ROW].astype(np.uint16)  # numpy sorts 16 bits in linear time
        return candidates[np.argsort(rows, kind="stable")], None
    ranked = candidates[np.argsort(layer[candidates, BOUND], kind="stable")]
    return ranked[:width], int(layer[ranked[width], BOUND])


@inlined
def has_job(layer: IntRows, label: int, first_word: int, job: int) -> bool:
    """Says whether a job is in a label's set, which begins in the column `first_word`."""
    word = layer[unsigned(label), unsigned(first_word + (job >> 6))]
    return bool((word >> (job & 63)) & 1)


@inlined
def add_job(sets: IntRows, index: int, first_word: int, job: int) -> None:
    """Adds a job to the set in one row of an array, which begins in the column `first_word`."""
    sets[index, first_word + (job >> 6)] |= 1 << (job & 63)


@inlined
def key_with(key: int, job: int) -> int:
    """Returns the hash of a set with one more job. As a sum, it ignores the jobs' order."""
    mixed = (job + 1) * FIRST_HASH_FACTOR
    return key + (mixed ^ (mixed >> 29)) * SECOND_HASH_FACTOR


@inlined
def is_own(share: Share, key: int, job: int) -> bool:
    """Says whether the set with this key and one more job belongs to this share."""
    fraction = (key_with(key, job) >> 8) & 0xFFFF  # in units of 2^-16
    return (fraction * share.members) >> 16 == share.member


@inlined
def write_set(
    children: IntRows, child: int, parents: IntRows, parent: int, first_word: int, job: int
) -> None:
    """Gives the child the parent's set with one more job, and the key of that set."""
    for word in range(first_word, children.shape[1]):
        children[child, word] = parents[parent, word]
    add_job(children, child, first_word, job)
    children[child, KEY] = key_with(parents[parent, KEY], job)


@inlined
def slot_of(share: Share, label: int, first_word: int, by_row: bool) -> int:
    """Returns the slot of a label with the same set, or else the free slot where this one belongs.

    With `by_row`, the other label must have the same row too.
    """
    labels = share.children
    last_slot = len(share.slots) - 1
    key = labels[label, KEY]
    if by_row:
        key += labels[label, ROW] * FIRST_HASH_FACTOR
    slot = (key >> 24) & last_slot
    while share.slots[slot] != NO_LABEL:
        other = share.slots[slot]
        is_same = not by_row or labels[other, ROW] == labels[label, ROW]
        for word in range(first_word, labels.shape[1]):
            is_same &= labels[other, word] == labels[label, word]
        if is_same:
            break
        slot = (slot + 1) & last_slot
    return int(slot)
