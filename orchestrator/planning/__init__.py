"""From a spec, as a file or from Python, to tasks with their ids."""
