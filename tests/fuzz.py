"""Coverage-guided fuzzing with atheris: python tests/fuzz.py CORPUS samples -max_total_time=600

Give it LP, MPS, JSON or NumPy files to start from. Any bytes must give a model or diagnostics, the
same on the bulk path as on the token path, and the checks must take every model. What this finds
belongs in `test_fuzz_finds.py`.
"""

import importlib
import pkgutil
import sys
import warnings
from pathlib import Path

import atheris

sys.path += [str(Path(__file__).parent / folder) for folder in ("support", "parse")]

with atheris.instrument_imports(include=["qcqpload"]):
    import qcqpload

    # Much of the package is imported only when it is needed, which would be too late.
    for module in pkgutil.walk_packages(qcqpload.__path__, "qcqpload."):
        if module.name.split(".")[1] not in ("__main__", "cli"):
            importlib.import_module(module.name)
    from test_fuzz_finds import assert_sound

warnings.simplefilter("error", RuntimeWarning)
atheris.Setup(sys.argv, assert_sound)
atheris.Fuzz()
