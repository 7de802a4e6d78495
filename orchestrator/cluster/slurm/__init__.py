"""`--address slurm`: a Ray of our own on the nodes of the Slurm job that this process is in."""
