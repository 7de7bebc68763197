"""Read LP and MPS files into the exact arrays of `XPRSloadqcqp`, and check them."""

from importlib import import_module
from typing import TYPE_CHECKING

from qcqpload.version import VERSION as __version__

if TYPE_CHECKING:
    from qcqpload.diagnostics.record import Diagnostic, ModelError
    from qcqpload.model.arguments import Arguments, MipArguments
    from qcqpload.public_model import Model, from_matrices, loadmiqcqp, loadqcqp
    from qcqpload.reading import load, loads
    from qcqpload.validation import check

__all__ = [
    "Arguments",
    "Diagnostic",
    "MipArguments",
    "Model",
    "ModelError",
    "__version__",
    "check",
    "from_matrices",
    "load",
    "loadmiqcqp",
    "loadqcqp",
    "loads",
]

# Imported on first use, so that `qcqpload --help` does not wait for numpy.
_NAMES_BY_MODULE = {
    "validation": ["check"],
    "diagnostics.record": ["Diagnostic", "ModelError"],
    "model.arguments": ["Arguments", "MipArguments"],
    "public_model": ["Model", "from_matrices", "loadmiqcqp", "loadqcqp"],
    "reading": ["load", "loads"],
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                return getattr(import_module(f"qcqpload.{module}"), name)
        raise AttributeError(f"module 'qcqpload' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
