"""Computing a run's replicates, in chunks and on threads."""
