"""`python -m dualrace`, which is the `dualrace` command."""

import os
import sys

if __name__ == "__main__":
    # Python has put the working directory first, where a user's `solvers.py` would hide ours.
    if sys.path[0] == os.getcwd() != os.path.dirname(os.path.dirname(__file__)):
        del sys.path[0]
    from orchestrator.cli import main

    main()
