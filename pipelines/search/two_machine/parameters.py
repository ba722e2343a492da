"""The values that tune the search for two machines.

Any of them may change its speed, and none can make an answer wrong. `core/parameters.py` defines
their units: effort, job length and job cost. A shortfall is how far a bound is below the cutoff.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """The tuning values, grouped by the part of the search that reads them."""

    # --- The quick finish ---

    # The quick finish gives up after it has timed this many jobs. That takes about 15 ms, which is
    # far less than loading the kernels does.
    quick_finish_runs: int = 15_000

    # --- Threads ---

    # A shared sweep is cut into this many chunks for each thread. The chunks that are being worked
    # on then span fewer rows than a job does, so few arcs have to wait for them.
    chunks_per_thread: int = 80
    # A chunk takes at least this effort, which is far more than handing it to a thread takes.
    least_chunk_effort: int = 8_000
    # In trimming, a thread owns blocks of this many rows. They are small so that the arcs of one
    # row reach many threads.
    rows_per_block: int = 8

    # --- The grid ---

    # A grid has at most this many rows, as each row has an arc for every job.
    most_rows: int = 40_000
    # Times are rounded until a sweep takes at most this effort. That is under a second, and far
    # less once the graph is trimmed. A finer grid saves the passes more than it costs.
    most_rounded_effort: int = 400_000_000
    # The single sweep of a large, unrounded graph may take this effort, which is half a minute.
    most_exact_effort: int = 10_000_000_000
    # A sweep checks the limits each time that it has spent this effort, a tenth of a second.
    effort_per_call: int = 50_000_000
    # Plain enumeration would take this effort for each set of jobs. A sweep must not take more.
    effort_per_set: int = 400
    # Fewer jobs may still have as large a graph as this many, since it takes under a millisecond.
    few_jobs: int = 9

    # --- The approximation ---

    # The approximation has this many rows for each job length. For times up to 100 that is a
    # twenty-fifth of the work, and it still has the same kinds of path.
    rough_rows_per_job: int = 10
    # This is its softness, in job costs. With less, its multipliers would fit its rounding errors.
    rough_softness: float = 0.55
    # It is trimmed to the paths within this many times the node's shortfall. It keeps more paths
    # than the node's graph does, since its costs are rough.
    rough_margin: float = 1.3
    # Its multipliers need no more steps once its bound is this many times the cutoff.
    rough_overshoot: float = 1.2
    # A node improves its multipliers on its own graph if its shortfall is below this many job
    # costs. Further from the cutoff, those of the approximation are as good as any.
    near_shortfall: float = 11

    # --- Multipliers ---
    # A trust radius is in temperatures, the scale on which multipliers change which paths count.

    # The root starts at this softness, in job costs. It is about the error in the multipliers that
    # the machine prices suggest.
    first_softness: float = 0.3
    # After a change of graph the softness is raised to at least this, for the same reason.
    restart_softness: float = 0.33
    # Where the best total is below this many job costs, softness is measured in that fraction of
    # the total instead.
    least_scales_per_total: int = 9
    # Each cooling multiplies the softness by this. The best multipliers then move by a few steps.
    cooling: float = 0.6
    # After this many coolings the graph is trimmed, which makes the next sweeps cheaper.
    coolings_per_stage: int = 2
    # Cooling stops at this softness, in job costs. Below it the bound gains under a unit per job.
    least_softness: float = 0.08
    # Cooling also stops once the shortfall per job is this many times the softness, as a lower
    # softness would close little of it.
    shortfall_per_softness: float = 1.2
    # A sample has this many paths for each job, which is enough for a covariance of full rank.
    paths_per_job: int = 4
    # It has this many paths more, which matters for instances with few jobs.
    extra_paths: int = 32
    # Newton's method takes at most this many steps at one softness. Five are usual.
    most_newton_steps: int = 30
    # It stops when twice the gain that is left, in temperatures, is below this. That is about the
    # noise of a sample.
    settled_decrement: float = 4
    # This curvature is assumed along the axes on which the sampled paths do not vary.
    flat_curvature: float = 0.01
    # The trust radius starts at this. Within it the quadratic model seldom fails.
    first_radius: float = 2
    # The last step, which no sweep checks, stays within this radius.
    last_radius: float = 0.7
    # Newton's method gives up below this radius, since so short a step fails only by noise.
    least_radius: float = 0.05
    # The radius shrinks after a step that makes no more than this share of its predicted gain.
    poor_gain_ratio: float = 0.25
    # The radius may grow after a step that makes more than this share.
    good_gain_ratio: float = 0.6
    # This is the least damping that is tried to bring a step within the radius.
    least_damping: float = 1e-3
    # This is the greatest.
    most_damping: float = 1e6
    # This many dampings are tried, in a geometric series from the least to the greatest.
    damping_count: int = 80

    # --- Passes ---

    # Extending one forward label takes this effort, as measured.
    forward_effort: int = 300
    # Extending one backward label takes this effort, as measured.
    backward_effort: int = 1_000
    # Each pass should take this many times the effort of the one before, so that the last pass is
    # most of the whole.
    pass_growth: int = 4
    # The first stride is the way to the cutoff divided by this, which keeps the first pass small.
    first_strides: int = 12
    # A stride is at most this many times the last, since labels multiply faster than any forecast.
    stride_growth: float = 1.5
    # A pass aims at the cutoff if that is within this many strides, rather than stop just short.
    last_stride: float = 1.3
    # The direction with the higher bound leads, and gets this many times the effort of the other.
    # The other still gets some because it may yet overtake.
    leader_effort_ratio: int = 12
    # A direction may be given up once the leader's last pass took more than this effort. By then
    # the two seldom change places.
    effort_to_judge: int = 20_000_000
    # It is given up if it has raised the bound by less than this share of what the leader has.
    least_progress: float = 0.4
    # Before its beam is chosen, a layer has room for this many times the labels of the beam.
    children_per_parent: int = 4
    # A backward layer has room for at most this many children for each parent that there is, so a
    # small layer needs no large hash table.
    most_children: int = 24
    # A backward layer has room for this many links, or ways to reach a label, for each label.
    links_per_child: int = 3
    # The order that a backward pass has found is traced with a beam at least this wide.
    width_to_trace: int = 100_000
    # A pass checks the limits after this many parents, which take a few milliseconds.
    parents_per_call: int = 5_000
    # Beam searches get this share of a node's effort, because the best order has to be found too.
    beam_search_share: float = 0.05
    # They get only this share before a split, as each of the many nodes to come searches a little.
    beam_search_share_before_split: float = 0.02

    # --- Stages ---
    # Passes get a turn before each stage. Their effort is counted here in sweeps of the graph.

    # While the multipliers can still be improved, which is cheap, a pass may take this many sweeps.
    pass_before_cooling: int = 2
    # The passes go on past that if they are expected to finish the node within this many.
    finish_before_cooling: int = 40
    # Before a split or the tracking of a job, a pass may take this many, about what a split costs.
    pass_before_refining: int = 15
    # The passes go on past that if they are expected to finish the node within this many.
    finish_before_refining: int = 100
    # Before pairing, a pass may take this many sweeps, which is about what pairing costs.
    pass_before_pairing: int = 30
    # The passes go on past that if they are expected to finish the node within this many.
    finish_before_pairing: int = 400
    # Annealing gets the effort of this many sweeps before a split, about a tenth of that stage.
    annealing_before_split: int = 2
    # It gets this many sweeps before a job is tracked, again about a tenth of the stage.
    annealing_before_tracking: int = 5
    # Before pairing it gets this many sweeps times the square of the number of jobs. With more
    # jobs, the first order is further from the best.
    annealing_before_pairing: float = 0.008
    # Before longer passes it gets this share of their effort. By then beam searches find more.
    annealing_before_passes: float = 0.06
    # After a pass it gets this share of that pass's effort, which is far less of the next one's.
    annealing_between_passes: float = 0.5
    # It gets only this share in a node that may be split, as each node to come anneals a little.
    annealing_between_passes_before_split: float = 0.1
    # The tree makes this many splits before it prefers pairing. The first splits gain most and cost
    # far less than pairing does.
    splits_before_pairing: int = 6
    # A split, or a job to track, is chosen from a sample of this many paths. Their shares are then
    # known to a few percent.
    paths_to_choose: int = 400
    # A split is tried at this many evenly spaced rows.
    split_checkpoints: int = 24
    # Pairing checks the limits after this many strips, which take a few milliseconds.
    strips_per_call: int = 2_000
    # A node tracks at most this many jobs, as each may double its graph.
    most_tracked: int = 8
    # A job is tracked if the passes seem to need more than this many times their present effort.
    tracking_effort_ratio: int = 20


TUNING = Tuning()
