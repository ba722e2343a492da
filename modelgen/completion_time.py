"""The completion-time model, (4) to (9) of the paper."""

from lagflow.instances.problem import WholeTimes
from lagflow.modelgen.positional import PositionalModel, Variable, plus


def nonzeros(times: WholeTimes, as_published: bool) -> int:
    n = len(times)
    return n + 1 + (4 * n - 2) * (n + 2)


def add(m: PositionalModel, as_published: bool) -> None:
    end1 = m.continuous("C_{}_1")
    _machine_1(m, end1)
    _lags(m, end1)
    _machine_2(m)
    _tardiness(m)


def _machine_1(m: PositionalModel, end1: list[Variable]) -> None:
    """(4) and (5): one job at a time on machine 1, from time 0."""
    m.add("machine1_1", end1[0] == m.at(0, m.a))
    for j in range(1, m.n):
        m.add(f"machine1_{j + 1}", end1[j - 1] + m.at(j, m.a) <= end1[j])


def _lags(m: PositionalModel, end1: list[Variable]) -> None:
    """(6): a job waits at least its lag."""
    tail = plus(m.lag, m.b)
    for j in range(m.n):
        m.add(f"lag_{j + 1}", end1[j] + m.at(j, tail) <= m.end2[j])


def _machine_2(m: PositionalModel) -> None:
    """(7): one job at a time on machine 2."""
    for j in range(1, m.n):
        m.add(f"machine2_{j + 1}", m.end2[j - 1] + m.at(j, m.b) <= m.end2[j])


def _tardiness(m: PositionalModel) -> None:
    """(8)."""
    for j in range(m.n):
        m.add(f"tardiness_{j + 1}", m.tardiness[j] + m.at(j, m.due) >= m.end2[j])
