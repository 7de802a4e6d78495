"""Run a command in the project's own virtual environment, which is made or updated first if need be.

python3 dev.py dualrace run quickstart
python3 dev.py pytest -n 3
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"


def set_up() -> None:
    inputs = (ROOT / "pyproject.toml").read_bytes() + (ROOT / "constraints.txt").read_bytes() + bytes(ROOT)
    stamp, wanted = ENVIRONMENT / "installed", hashlib.sha256(inputs).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {ENVIRONMENT}; this takes a few minutes, once.", file=sys.stderr)
    venv.create(ENVIRONMENT, with_pip=True, symlinks=True)
    python = ENVIRONMENT / "bin" / "python"
    install = ["-m", "pip", "install", "--quiet", "--no-compile", "-c", "constraints.txt", "--editable", ".[test]"]
    if subprocess.run([python, *install], cwd=ROOT, stdout=sys.stderr).returncode:
        sys.exit("error: the installation failed; pip's message is above.")
    # Without bytecode Ray starts three times slower. pip would compile on one core, and the packages' tests too.
    folders = [ENVIRONMENT / "lib", *(path.parent for path in ROOT.glob("*/__init__.py"))]
    subprocess.run(
        [python, "-m", "compileall", "-qq", "-j", "0", "-x", r"site-packages/.*/tests/", *folders], capture_output=True
    )
    stamp.write_text(wanted)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("error: dualrace needs Python 3.11 or newer.")
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    set_up()
    os.environ["PATH"] = f"{ENVIRONMENT / 'bin'}{os.pathsep}{os.environ['PATH']}"
    os.execvp(sys.argv[1], sys.argv[1:])
