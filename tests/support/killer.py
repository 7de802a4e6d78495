"""`python killer.py NAME PROGRAM ...` runs a Python program, and sends it SIGKILL in the middle of writing a file.

That is the first Parquet file whose path contains NAME, after its rows and before its footer.
"""

import os
import runpy
import signal
import sys

import pyarrow.parquet as pq

name, sys.argv = sys.argv[1], sys.argv[2:]


def strike(frame, event, _):
    if event == "call" and frame.f_code is pq.ParquetWriter.close.__code__:
        frame.f_locals["self"].where.flush()
        os.kill(os.getpid(), signal.SIGKILL)


def watch(event, arguments):
    if event == "open" and name in str(arguments[0]) and ".parquet." in str(arguments[0]):
        sys.setprofile(strike)


sys.addaudithook(watch)
runpy.run_path(sys.argv[0], run_name="__main__")
