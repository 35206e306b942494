"""Runs that are being computed: threads, checkpoints, detached workers and Slurm."""
