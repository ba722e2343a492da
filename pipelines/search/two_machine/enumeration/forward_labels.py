"""Labels of first jobs on the true times, and the rule by which one dominates another.

Forward passes use them, and so does the search that finishes a backward pass.
"""

from collections.abc import Callable, Sequence

import numpy as np

from lagflow.pipelines.search.core.record import Record
from lagflow.pipelines.search.kernels.compiling import IndexRows, IntRows, Ints, inlined
from lagflow.pipelines.search.two_machine.enumeration.layers import NO_LABEL, ROW, Share, slot_of

# The columns of a forward label, after those of every label.
FREE1 = 4  # when machine 1 is free
FREE2 = 5  # when machine 2 is free
COST = 6  # what its jobs cost
GRID_BACKLOG = 7  # with ROW, its state in the graph
WEIGHT_LEFT = 8  # of the jobs that it lacks
PARENT = 9  # in the layer before
LAST_JOB = 10
NEXT_OF_SET = 11  # the next undominated label with the same set, or NO_LABEL
SET = 12

DOMINATED = -1  # in place of a cost

# A kernel that is given the first parent of a batch, a share, and the labels that the share has. It
# adds the batch's children, and returns the next parent and the new number of labels.
AddChildren = Callable[[int, Share, int], tuple[int, int]]


def fill_share(
    add_children: AddChildren, parent_count: int, job_count: int, share: Share, record: Record
) -> tuple[int, Ints]:
    """Extends one batch of parents after another, while a share has room for their children.

    It returns how many parents it has extended, and the indexes of the undominated children.
    """
    parents_done = 0
    size = 0
    while parents_done < parent_count and size + job_count <= len(share.children):
        record.check()
        parents_done, size = add_children(parents_done, share, size)
    return parents_done, np.flatnonzero(share.children[:size, COST] != DOMINATED)


def links_of(layer: IntRows) -> IndexRows:
    """Returns each label's parent and last job, which is all that `traced_jobs` needs of it."""
    return layer[:, PARENT : LAST_JOB + 1].astype(np.int32)


def traced_jobs(history: Sequence[IndexRows], label: int) -> list[int]:
    """Returns the jobs that led to a label of the last layer, from the links of all layers.

    They begin after the first label on the way back that has no parent.
    """
    jobs = []
    for links in reversed(history):
        label, job = links[label].tolist()
        if label == NO_LABEL:
            break
        jobs.append(job)
    return jobs[::-1]


@inlined
def _dominates(one: Ints, other: Ints, has_hours: bool) -> bool:
    """Says whether one label makes another with the same set needless.

    It does if it frees no machine later and costs no more. It also does if it saves more than its
    delay can cost, since no job that follows ends later by more than the machines were delayed.
    That fails with working hours, where the least delay can cost a night.
    """
    later1 = one[FREE1] - other[FREE1]
    later2 = one[FREE2] - other[FREE2]
    saving = other[COST] - one[COST]
    delay = max(later1, later2)
    if delay > 0:
        return bool(not has_hours and delay * one[WEIGHT_LEFT] < saving)
    if later1 == later2 == saving == 0:
        # The state in the graph decides which half of a split an order falls in.
        return bool(one[ROW] == other[ROW] and one[GRID_BACKLOG] == other[GRID_BACKLOG])
    return bool(saving >= 0)


@inlined
def admit(share: Share, label: int, has_hours: bool) -> bool:
    """Adds a new label to the list of its set unless one there dominates it, and says if it did.

    The labels that the new one dominates leave the list, and are marked.
    """
    labels = share.children
    slot = slot_of(share, label, SET, False)
    other = share.slots[slot]
    while other != NO_LABEL:
        if _dominates(labels[other], labels[label], has_hours):
            return False
        other = labels[other, NEXT_OF_SET]
    tail = label
    other = share.slots[slot]
    while other != NO_LABEL:
        if _dominates(labels[label], labels[other], has_hours):
            labels[other, COST] = DOMINATED
        else:
            labels[tail, NEXT_OF_SET] = other
            tail = other
        other = labels[other, NEXT_OF_SET]
    labels[tail, NEXT_OF_SET] = NO_LABEL
    share.slots[slot] = label
    return True
