"""Random numbers for kernels, from a generator whose whole state is one integer."""

from lagflow.pipelines.search.kernels.compiling import inlined

# A linear congruential generator, modulo 2^64. Its low bits are poor, so a draw is the top 40.
MULTIPLIER = 6364136223846793005
INCREMENT = 1442695040888963407
DROPPED_BITS = 24
DRAWS = 2**40  # how many different draws there are


@inlined
def next_random(state: int) -> tuple[int, float]:
    """Returns the generator's next state, and a random number strictly between 0 and 1."""
    state = state * MULTIPLIER + INCREMENT
    # The state is signed, so the mask clears the copies of its sign that the shift brings in.
    draw = (state >> DROPPED_BITS) & (DRAWS - 1)
    return state, (draw + 0.5) / DRAWS
