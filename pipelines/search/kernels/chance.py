"""Random numbers for kernels."""

from lagflow.pipelines.search.kernels.compiling import inlined


@inlined
def next_random(state: int) -> tuple[int, float]:
    """The next state of a linear congruential generator, and a number strictly between 0 and 1."""
    state = state * 6364136223846793005 + 1442695040888963407
    return state, ((state >> 24 & (1 << 40) - 1) + 0.5) / (1 << 40)
