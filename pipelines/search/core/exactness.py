"""The constants that exactness rests on, each with its argument. None of them may be tuned."""

# Kernels count in signed 64 bits. No total passes this, so a sum or difference of a few totals
# cannot overflow.
LARGEST_TOTAL = 2**60

# Kernels index with 32 bits. So no table has more places than this, however much memory there is.
MOST_INDEXED = 2**30

# A 32-bit float holds every whole number up to this, and so every multiple of 2^-k up to 2^-k
# times this.
WHOLE_FLOATS = 2**24

# The cutoff and every time on a grid stay below a quarter of `WHOLE_FLOATS`.
LARGEST_ON_GRID = WHOLE_FLOATS // 4

# The multipliers are scaled so that their sizes add up to at most another quarter. Along an order
# within the cutoff, the costs then add up to at most one quarter and the multipliers to one. A
# label adds the multipliers that it has not earned, which makes three quarters in all.
LARGEST_MULTIPLIER_SUM = WHOLE_FLOATS // 4

# With larger totals, a sweep rounds three times for each job of an order: a product and two sums.
# Each errs by at most one part in `WHOLE_FLOATS` of the cutoff plus the sizes of the multipliers.
# The fourth rounding covers the errors of errors.
ROUNDINGS_PER_JOB = 4
