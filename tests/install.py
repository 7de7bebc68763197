"""Install the project with its `test` extra, leaving out tools that have no build for this machine.

The tests that need such a tool are then skipped, with the reason shown.
"""

import re
import subprocess
import sys
from importlib.metadata import requires
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def install(*words):
    return subprocess.run([sys.executable, "-m", "pip", "install", "-q", *words]).returncode == 0


if not install("-e", f"{ROOT}[test]"):
    if not install("-e", str(ROOT)):
        sys.exit(1)
    for requirement in requires("qcqpload"):
        alone, is_wanted = re.subn(r"""(;| and) extra == ["']test["']""", "", requirement)
        if is_wanted and not install(alone):
            print(f"Left out: {alone}")
