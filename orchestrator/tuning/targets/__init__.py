"""What is tuned: an algorithm, a Python function or a program. Each makes tasks of configurations."""
