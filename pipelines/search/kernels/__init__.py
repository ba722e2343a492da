"""What compiled code needs: the compiler and its cache, vectors, and the jobs as arrays."""
