"""What a tuning shows: on the terminal while it runs, in its report, and in MLflow."""
