"""The values that tune the search. Any of them may change its speed, but none its correctness.

Effort is counted in vector steps, the work of one sweep over 16 states of one arc. It is never
counted in seconds, so that a run repeats exactly. A job length is the processing time of a usual
operation, and a job cost is that times a usual weight.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """The values for all parts of the search but `two_machine/`, which has its own."""

    # ---- The process

    # Python and numba themselves take this much of the memory limit.
    process_bytes: int = 180_000_000
    # This share of the memory limit can be used. The allocator holds back the rest.
    usable_memory: float = 0.9
    # The limits are looked at this often, which is quicker than a user notices.
    poll_seconds: float = 0.05
    # After a stop, a running kernel gets this long to return.
    grace_seconds: float = 0.4

    # ---- Threads

    # A thread joins in only for this much work, which is several times what waking it takes.
    least_effort_per_thread: int = 300_000
    # A waiting thread gives up its processor after this many looks, or about a microsecond. A
    # longer wait means that the other thread is not running.
    spins_before_yielding: int = 3_000

    # ---- The start in plain Python

    # Jobs that are released far apart are cut into at most this many blocks, since each block
    # costs a pass over the working hours.
    most_blocks: int = 64
    # A job that is longer or heavier than this times the median does not count as a usual one.
    outlier_factor: int = 20

    # ---- Annealing. A step screens one move in each lane. `Annealer` has the temperatures' unit.

    # A run starts at this temperature times the number of machines, which counts as within a range.
    hottest_per_machine: float = 0.005
    counted_machines: tuple[int, int] = (4, 25)
    # With changeovers it starts here, since breaking up a run of one family costs much at first.
    # The second number is for a line of several machines, where the others then stand idle too.
    hottest_with_changeovers: tuple[float, float] = (0.04, 0.1)
    # For the temperatures' unit, the best total counts as higher by so many job costs for each job,
    # without changeovers and with them. Else a run would freeze where next to no job is late.
    least_cost_per_job: tuple[float, float] = (2, 0.02)
    # A run cools by this factor. In the last share of its time, it also cools by the second.
    cooling_range: float = 10
    quench_range: float = 10
    quench_share: float = 0.1
    # This share of the moves are swaps, without changeovers and with them.
    swap_shares: tuple[float, float] = (0.6, 0.2)
    # The screen follows a move for this many positions past those that it changes.
    look_ahead: int = 16
    # A round has this many steps for each job, and at least the second number in all, so that its
    # own passes over the order cost little.
    steps_per_job: float = 10
    least_steps: int = 1_000
    # One step was measured to take this much effort.
    effort_per_step: int = 600
    # Checking orders in plain Python takes at most this share of a run.
    share_for_offers: float = 0.02
    # Times that are too large for floats are rounded, but a job length stays this many units long.
    least_length: int = 64
    # An order is then checked even if it seems to be worse than the best by this factor.
    rounding_margin: float = 1.01

    # ---- Annealing a long order in stretches

    # An order is annealed in one piece up to so many jobs, without changeovers and with them. A new
    # changeover delays a machine for long, so that such a move often costs a pass over the order.
    most_jobs_in_a_chain: tuple[int, int] = (600, 100)
    # On two machines with no release dates, maximal lags or hours, it is up to so many.
    most_jobs_in_a_smooth_chain: int = 300
    # A run in stretches cools by this factor, as a long order needs a colder end.
    cooling_range_in_stretches: float = 40
    # On such two machines it starts at this share of the temperature, and cools by this factor. The
    # prices then leave only fine changes to make.
    heat_when_smooth: float = 0.5
    cooling_range_when_smooth: float = 70
    # A run on n jobs and m machines recovers from its usual temperature in this many seconds times
    # n²·m. One with less time starts colder in proportion, and so does the first run.
    seconds_to_recover: float = 6e-6
    # For that, a step counts as this many seconds for each machine.
    seconds_per_step: float = 5e-7
    # A stretch has this many jobs, without changeovers and with them. Its moves see the rest of the
    # order only roughly, so few cuts are better than many.
    stretch_length: tuple[int, int] = (500, 200)
    # So many more jobs show what its moves do to the rest of the order.
    stretch_tail: int = 30
    # A move within a stretch spans at most so many positions, without changeovers and with them.
    # The prices have settled the rest.
    stretch_reach: tuple[float, float] = (32, 64)
    # A round also takes this many steps for each job over the whole order. The second number is for
    # release dates or changeovers, with which the prices put some jobs far from their best places.
    far_steps_per_job: tuple[float, float] = (0.7, 2)
    # Each may cost a pass over the order, so together they look at no more operations than this.
    far_effort: float = 2e7
    # They begin once a run has cooled by this factor, in the same two cases. A hot run would throw
    # jobs far from good places, and their room there would be gone before they could return.
    cooling_before_far_steps: tuple[float, float] = (5, 1)

    # ---- Runs of annealing that go by a count

    # The first run has this many rounds, which even out the backlog that sorting by prices leaves.
    first_rounds: int = 8
    # Before branch and bound on n jobs and two machines, a run gets (n / this)³ rounds. They take
    # about a tenth of the time of the proof. With working hours a round takes longer.
    jobs_per_round: tuple[float, float] = (20, 30)
    # So many short runs come before any proof is tried.
    first_short_runs: int = 4
    # A short run takes this many steps for each pair of jobs, after so many random swaps.
    steps_per_pair: float = 2
    short_run_swaps: int = 2
    # It starts at the usual temperature times a factor in this range, which keeps most of an order.
    short_run_heats: tuple[float, float] = (0.3, 1.5)
    # The next one goes on from its end, unless that is worse by much more than so many job costs.
    short_run_slack: float = 0.3

    # ---- Spells of annealing and beams that go by the clock

    # With no time limit, or a longer one, the search plans for this many seconds.
    longest_plan: float = 3_600
    # The first spell takes this many seconds, and each takes this many times as long as the last.
    first_spell: float = 0.5
    spell_growth: float = 8
    # A spell takes all the time that is left, if that is at most this many times its own.
    last_spell_growth: float = 150
    # The final run gets this share of the time that is left, because it must end cold.
    share_for_final_run: float = 0.98
    # These shares of a spell go to a first run of annealing, and to so many narrow and wide beams.
    share_for_first_run: float = 0.1
    share_for_narrow_beams: float = 0.2
    narrow_beams: int = 20
    share_for_wide_beams: float = 0.35
    wide_beams: int = 4
    # Wide beams run if a narrow one's total was at most this times that of the first run.
    promising_beam: float = 1.02
    # If a beam's total is below this times it, annealing goes on at the second share of its usual
    # temperature, so that it keeps what the beam has built.
    leading_beam: float = 0.99
    hottest_after_beam: float = 0.3
    # A run on n jobs and m machines has settled after this many seconds times n⁴·m. Further time
    # goes to further runs.
    seconds_to_settle: float = 2.5e-9
    # Those start hotter by up to these factors, without changeovers and with them.
    restart_heats: tuple[float, float] = (2, 8)
    # Each starts where the last ended, unless that is worse than the best order by this share.
    restart_slack: float = 0.01

    # ---- Beams that build an order

    # Beams run up to so many jobs, on a line of many machines and of few. A guide has a value for
    # each job in each position.
    most_jobs_in_a_beam: tuple[int, int] = (1_000, 600)
    # A beam has at least this width. Its width times the jobs, which sets its memory, is at most
    # the second.
    least_beam_width: int = 16
    most_beam_jobs: float = 5e6
    # This many jobs are tried in each position.
    beam_candidates: int = 128
    # This many children for each place in the beam are searched for repeated sets of jobs.
    children_per_place: int = 2
    # This share of a beam's time goes to annealing its order, at this share of the usual
    # temperature.
    share_for_polish: float = 0.35
    hottest_polish: float = 0.2
    # A new blur is drawn near one of this many best ones. The logarithms of its three parts vary
    # by these standard deviations for narrow beams, and by a share of them for wide ones.
    leading_blurs: int = 2
    blur_variation: tuple[float, ...] = (0.4, 0.4, 0.15)
    wide_beam_variation: float = 0.2
    # The sum of all machines' slopes is averaged over this many positions.
    total_blur: float = 3
    # A guide's duals are worked out for this many positions, and interpolated between them.
    sampled_positions: int = 100
    # Their softness falls to this many job costs, in so many coolings of so many scalings each.
    dual_softness: float = 2
    dual_coolings: int = 12
    scalings_per_cooling: int = 15

    # ---- Machine prices: knots and temperatures

    # The first prices have these numbers of knots on a machine, one for each temperature, but no
    # more than the second number on all machines together. That is enough for a gap of 2%.
    first_knots: tuple[int, ...] = (16, 16, 32, 32, 32, 64, 64, 64)
    most_first_knots: int = 300
    # The finer prices go on with these. Each doubling gains a third of what the last one did.
    later_knots: tuple[int, ...] = (128, 128, 128, 256, 256, 256, 512)
    # All machines together have at most so many knots, on a line of many machines and of few.
    most_knots: tuple[int, int] = (500, 1_200)
    # A machine has at most so many for each job, without working hours and with them.
    most_knots_per_job: tuple[int, int] = (2, 8)
    # A job tries so many ends between two knots, without working hours and with them.
    ends_per_knot: tuple[float, float] = (1, 2)
    # Time has a price up to this times the least makespan, since a machine that idles early is
    # needed for longer.
    price_horizon: float = 1.05
    # The first temperature is this share of the cost of a job that is late by the whole horizon.
    # All places of a job then count.
    first_price_temperature: float = 0.075
    # Each cooling multiplies the temperature by this. That is faster than for the multipliers,
    # because steps here are cheap.
    price_cooling: float = 0.4
    # On new knots, the temperature is at least this times the cost of being late by their spacing,
    # without working hours and with them. Costs that jump overnight move the best prices far when
    # the knots change, and cold prices cannot follow.
    warmth_on_new_knots: tuple[float, float] = (0, 0.07)
    # A job whose window of lags is narrower than this many spacings of the knots is taken not to
    # wait between the machines.
    least_wait: float = 2
    # Prices have strayed if their exact bound is below the smooth one by this share of the best
    # total. It is seldom a third as far below.
    stray_shortfall: float = 0.1
    # Prices that start again have at least this many knots, so that a working day spans several.
    cautious_knots: int = 128
    # The finer prices get at most this share of the time that is left, without working hours and
    # with them. Annealing needs more.
    shares_for_prices: tuple[float, float] = (0.25, 0.4)

    # ---- Machine prices: Newton's method

    # At most this many steps are taken at one temperature. Ten are usual.
    most_price_steps: int = 20
    # A step is the last if it should gain less than this many temperatures for each operation.
    settled_gain: float = 0.003
    # The damping starts at this many times the curvature that one job adds at a knot.
    first_damping: float = 0.1
    # It never falls below this, which keeps the matrix regular where no job is in doubt.
    least_damping: float = 1e-6
    # A step is poor if it gains less than the first of these shares of what was predicted, and
    # good if it gains more than the second.
    shares_gained: tuple[float, float] = (0.25, 0.6)
    # The damping grows by this factor after a poor step, and falls by it after a good one.
    damping_factor: float = 4
    # A step takes at most this many linear solves to find the prices that stay at 0. Later ones
    # seldom change it.
    active_set_rounds: int = 3
    # This many pairs of places are drawn for each knot. The curvature is then known to about a
    # sixth.
    draws_per_knot: int = 40
    # Pricing one place of one job was measured to take this much effort.
    effort_per_place: int = 8

    # ---- Machine prices: the exact bound, which tries one place for each job and cell of time

    # The first bound has at most this many cells. It tries about this many places, but has a cell
    # for every so many jobs, since it loses about a cell for each late job.
    first_cells: int = 4_096
    first_places: float = 2e7
    jobs_per_first_cell: int = 5
    # The last bound tries at most this many, which takes two seconds.
    last_places: float = 6e8
    # It tries at most this many for each second that the finer prices get, and takes half of those.
    places_per_second: float = 2e8
    # No bound has more cells than this. The loss is then under 0.01% unless next to no job is late.
    most_cells: int = 2**17

    # ---- Passes over sets of jobs on any line

    # The first passes, which come before the prices, reach this width.
    first_width: int = 256
    # Each pass is this many times as wide as the last.
    width_growth: int = 4
    # A layer has room for this many children for each place in the beam.
    children_per_label: int = 4
    # A kernel runs about this many operations between two looks at the limits.
    operations_per_call: int = 10_000_000
    # A sweep over all sets was measured to run this many operations in a second.
    set_operations_per_second: float = 5e7
    # A label takes about as long as this many sets in those sweeps.
    sets_per_label: int = 1_024
    # The sweeps go on while a round leaves less than this share of the sets alive.
    least_shrinking: float = 0.7
    # A set has bounds for this many levels of delay on each machine, up to so many job lengths.
    delay_levels: int = 32
    longest_delay: float = 3.2

    # ---- What runs when

    # A line with more machines than this has many. Prices then gain little, and beams much.
    few_machines: int = 6
    # Passes may well end in a proof up to this many jobs.
    most_jobs_for_passes: int = 30
    # They then get this share of the time before the finer prices, and all of it after them. With
    # more jobs they get only this share, after them.
    share_for_first_passes: float = 0.02
    # On two machines they reach this width before the graph takes over with rounded times.
    width_before_a_grid: int = 2**18
    # Up to this many jobs, the graph may round times. With more, a coarse grid loses more than the
    # machine prices do.
    most_jobs_to_round: int = 80
    # Branch and bound runs up to this many jobs. With more, annealing gains more in the same time.
    most_jobs_to_prove: int = 200
    # A graph is built up to this many jobs. With more, its arcs seldom fit in memory.
    most_jobs_in_a_graph: int = 1_000
    # With too many jobs to round, branch and bound runs only if a sweep takes at most this effort.
    most_tree_effort: int = 500_000_000
    # A single sweep runs if it takes less than this effort for each second that is left. It then
    # takes about a third of them at most.
    sweep_effort_per_second: float = 1.2e8


TUNING = Tuning()
