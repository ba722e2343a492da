"""Finds machine prices that raise the smooth bound, by Newton's method.

The temperature falls step by step and the knots get finer, so that the smooth bound nears the exact
one.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lagflow.pipelines.search.bounds.cells import (
    CellPrices,
    cell_prices,
    operations_of,
    price_bound,
)
from lagflow.pipelines.search.bounds.lattices import new_ways
from lagflow.pipelines.search.bounds.machine_use import MachineUse, new_use
from lagflow.pipelines.search.bounds.smooth_model import SPLINE_ORDER, DualProblem
from lagflow.pipelines.search.bounds.soft_places import (
    CHOICE_COLUMNS,
    COST,
    PROGRESS,
    choose_places,
)
from lagflow.pipelines.search.core.parameters import TUNING
from lagflow.pipelines.search.core.timing import clock_time
from lagflow.pipelines.search.kernels.compiling import DoubleRows, Doubles
from lagflow.pipelines.search.kernels.line import Line
from lagflow.pipelines.search.kernels.team import Workers

_COUNT_TOLERANCE = 1e-9  # keeps rounding from adding a knot
_LEAST_IMPORTANCE = 1e-9  # so that the jobs have an order even if all prices are 0


@dataclass(frozen=True)
class SmoothBound:
    """The smooth bound at some prices, with its derivatives in them."""

    value: float
    gradient: Doubles
    curvature: DoubleRows  # the negative of the Hessian
    choices: DoubleRows  # by job, with the columns `COST` and `PROGRESS`


class Prices:
    """What a unit of each machine's working time costs at each knot. After the last it is free.

    Cautious prices take longer, but leave less room for places that the smooth bound overlooks:
    they start with more knots, and let every job wait between the machines.
    """

    def __init__(
        self,
        line: Line,
        workers: Workers,
        random: np.random.Generator,
        *,
        is_cautious: bool = False,
    ) -> None:
        self.is_cautious = is_cautious
        self.operations = operations_of(line)
        self._line = line
        self._workers = workers
        self._random = random
        record = workers.record
        busy_times = np.array(record.scales.busy_until, float) - self.operations.first_use
        busy_times += self.operations.least_changeover.sum(axis=0)
        # How long each machine's time has a price, from its first use.
        self._lengths = TUNING.price_horizon * np.maximum(0, busy_times) + record.scales.job_length
        last_priced = np.ceil(self.operations.first_use + self._lengths).astype(np.int64).tolist()
        self._latest_end = max(1, *map(clock_time, record.jobs.machine_hours, last_priced))
        latest_cost = record.scales.weight * self._latest_end
        self._temperature = TUNING.first_price_temperature * latest_cost / len(self._lengths)
        self._damping = TUNING.first_damping
        has_few_machines = len(self._lengths) <= TUNING.few_machines
        self._most_knots = TUNING.most_knots[has_few_machines]
        self._spacing = float(self._lengths.max())
        self._knot_counts = np.ones(len(self._lengths), np.int64)
        self._at_knots = np.zeros(len(self._lengths))  # the prices, machine after machine
        self._warmer = self._at_knots  # the prices before the last cooling
        self._coolings = 0
        self._choices = np.zeros((len(line.due), CHOICE_COLUMNS))
        self._smooth_value = -math.inf

    @property
    def job_costs(self) -> Doubles:
        """What each job pays in its cheapest place. These are the duals of "each job once"."""
        return self._choices[:, COST]

    def order(self) -> list[int]:
        """Returns the jobs, sorted by where they chose to run."""
        order: list[int] = np.argsort(self._choices[:, PROGRESS], kind="stable").tolist()
        return order

    def settle(self, knot_count: int, deadline: float = math.inf) -> None:
        """Cools, and steps until the prices are near the best for so many knots on a machine.

        It takes no further step once the record's clock has passed the deadline.
        """
        if self.is_cautious:
            knot_count = max(knot_count, min(TUNING.cautious_knots, 2 * len(self._line.due)))
        self._cool(knot_count)
        smooth = self._smooth_bound(self._at_knots)
        _, good = TUNING.shares_gained
        least_gain = TUNING.settled_gain * self._temperature * self._line.times.size
        for _ in range(TUNING.most_price_steps):
            if self._workers.record.seconds > deadline:
                break
            step = self._newton_step(smooth)
            predicted_gain = float(step @ (smooth.gradient - smooth.curvature @ step / 2))
            trial = self._smooth_bound(self._at_knots + step)
            gain = trial.value - smooth.value
            if gain > 0:
                self._at_knots = self._at_knots + step
                smooth = trial
            # A step that is small only because of its damping says nothing about being settled.
            was_held_back = self._damping >= TUNING.first_damping and gain >= good * predicted_gain
            self._damping = _adjusted_damping(self._damping, gain, predicted_gain)
            if 0 <= predicted_gain < least_gain and not was_held_back:
                break
        self._choices = smooth.choices
        self._smooth_value = smooth.value

    def in_cells(self, most_cells: int) -> CellPrices:
        """Returns the prices that are to be expected at a temperature of 0, in whole numbers."""
        longest = self._spacing * self._knot_counts.max()
        most_cells = max(1, min(most_cells, TUNING.most_cells))
        cell_bits = max(0, math.ceil(math.log2(longest / most_cells)))
        cell_count = math.ceil(longest / 2**cell_bits)
        middles = (np.arange(cell_count) + 0.5) * 2.0**cell_bits
        # All further coolings together are a geometric series.
        coldest = self._extrapolated(TUNING.price_cooling / (1 - TUNING.price_cooling))
        prices = np.array([self._interpolated(own, middles) for own in self._by_machine(coldest)])
        return cell_prices(self._line, prices, cell_bits, 2 * self._latest_end)

    def bound(self, most_cells: int) -> int:
        """Returns the exact lower bound, with at most so many cells on a machine."""
        return price_bound(self._line, self.operations, self.in_cells(most_cells), self._workers)

    def have_strayed(self, bound: int) -> bool:
        """Says whether the exact bound at these prices is far below what the smooth one promised.

        The smooth bound offers each job only some of its places. Prices that settle on the gaps
        between them look good to it, and are of no use.
        """
        return self._smooth_value - bound > TUNING.stray_shortfall * self._workers.record.best

    def _cool(self, knot_count: int) -> None:
        """Lowers the temperature, and moves the prices to the new knots."""
        spacing = self._lengths.max() / knot_count
        spacing = max(spacing, self._lengths.sum() / self._most_knots)
        knot_counts = np.ceil(self._lengths / spacing - _COUNT_TOLERANCE).astype(np.int64)

        def on_new_knots(prices: Doubles) -> Doubles:
            pairs = zip(self._by_machine(prices), knot_counts, strict=True)
            moved = [self._interpolated(own, np.arange(count) * spacing) for own, count in pairs]
            return np.concatenate(moved)

        cooler = on_new_knots(self._extrapolated(TUNING.price_cooling))
        self._warmer = on_new_knots(self._at_knots)
        self._at_knots = cooler
        self._temperature *= TUNING.price_cooling
        self._coolings += 1
        if spacing < self._spacing:
            warmth = TUNING.warmth_on_new_knots[self._line.has_hours]
            least_temperature = warmth * self._workers.record.scales.weight * spacing
            self._temperature = max(self._temperature, least_temperature)
        self._spacing = float(spacing)
        self._knot_counts = knot_counts

    def _extrapolated(self, factor: float) -> Doubles:
        """Predicts the prices after a further cooling of `factor` times the last one.

        They move almost in a straight line. With working hours they do not, and the prediction is
        that they stay.
        """
        if self._coolings < 2 or self._line.has_hours:
            return self._at_knots
        return np.maximum(0, self._at_knots + factor * (self._at_knots - self._warmer))

    def _by_machine(self, prices: Doubles) -> list[Doubles]:
        """Splits the prices at all knots into those of each machine."""
        return np.split(prices, np.cumsum(self._knot_counts[:-1]))

    def _is_knot(self, width: int) -> NDArray[np.bool_]:
        """Says which entries are knots, in a table with a row of this width for each machine."""
        return np.arange(width) < self._knot_counts[:, None]

    def _interpolated(self, prices: Doubles, times: Doubles) -> Doubles:
        """Returns one machine's prices at times that count from its first use."""
        knots = np.arange(len(prices) + 1) * self._spacing
        return np.asarray(np.interp(times, knots, np.append(prices, 0)))

    def _dual_problem(self, prices: Doubles) -> DualProblem:
        """Puts prices into the form that the kernel takes."""
        counts = self._knot_counts
        # A coefficient of the spline is the sum of the prices before it, so the first is 0.
        padded = np.zeros((len(counts), counts.max() + SPLINE_ORDER))
        from_second = padded[:, 1:]
        from_second[self._is_knot(from_second.shape[1])] = prices
        paid = np.cumsum(padded, axis=1) * (self._spacing / self._temperature)
        return DualProblem(
            paid=paid,
            knot_counts=counts,
            first_knots=np.cumsum(counts) - counts,
            importance=paid[:, -1] / counts + _LEAST_IMPORTANCE,
            spacing=self._spacing,
            step=self._spacing / TUNING.ends_per_knot[self._line.has_hours],
            temperature=self._temperature,
            least_wait=-1.0 if self.is_cautious else TUNING.least_wait * self._spacing,
        )

    def _smooth_bound(self, prices: Doubles) -> SmoothBound:
        """Lets all jobs choose their places at these prices, and adds up what they pay and use."""
        team, record = self._workers
        record.check()
        problem = self._dual_problem(prices)
        job_count, machine_count = self._line.times.shape
        draws = math.ceil(TUNING.draws_per_knot * len(prices) / machine_count / job_count)
        members = team.members_for(TUNING.effort_per_place * job_count * len(prices))
        seed = int(self._random.integers(2**62))
        choices = np.empty((job_count, CHOICE_COLUMNS))

        def choose(member: int) -> MachineUse:
            first_job = job_count * member // members
            end_job = job_count * (member + 1) // members
            use = new_use(problem)
            choose_places(
                self._line,
                self.operations,
                problem,
                (first_job, end_job),
                draws,
                seed + member,
                choices,
                new_ways(problem),
                use,
            )
            return use

        total, *others = team.together(choose, members)
        for other in others:
            total.by_coefficient[:] += other.by_coefficient
            total.covariance[:] += other.covariance
        # A price is part of every later coefficient, so its use is the sum of theirs.
        last_to_second = total.by_coefficient[:, :0:-1]
        use = np.cumsum(last_to_second, axis=1)[:, ::-1]
        use = use[self._is_knot(use.shape[1])]
        # A knot stands for a spacing of time, but half of the first lies before the first use.
        supply = np.ones(len(prices))
        supply[problem.first_knots] = 0.5
        choices[:, COST] *= self._temperature
        total.covariance[:] *= self._spacing**2 / self._temperature
        return SmoothBound(
            value=choices[:, COST].sum() - self._spacing * supply @ prices,
            gradient=self._spacing * (use - supply),
            curvature=total.covariance,
            choices=choices,
        )

    def _newton_step(self, smooth: SmoothBound) -> Doubles:
        """Returns Newton's step, damped, with each price that it would take below 0 held there."""
        prices = self._at_knots
        job_length = self._workers.record.scales.job_length
        damping = self._damping * job_length * self._spacing / self._temperature
        is_free = (prices > 0) | (smooth.gradient > 0)
        for _ in range(TUNING.active_set_rounds):
            step = np.where(is_free, 0, -prices)
            matrix = smooth.curvature[is_free][:, is_free]
            matrix[np.diag_indices_from(matrix)] += damping
            wanted = smooth.gradient - smooth.curvature @ step
            step[is_free] = np.linalg.solve(matrix, wanted[is_free])
            is_negative = prices + step < 0
            if not is_negative.any():
                break
            is_free &= ~is_negative
        return np.maximum(step, -prices)


def _adjusted_damping(damping: float, gain: float, predicted_gain: float) -> float:
    """Lowers the damping after a step that gained as predicted, and raises it after a poor one."""
    poor, good = TUNING.shares_gained
    if gain > good * predicted_gain > 0:
        return max(damping / TUNING.damping_factor, TUNING.least_damping)
    if gain > poor * predicted_gain > 0:
        return damping
    return damping * TUNING.damping_factor
