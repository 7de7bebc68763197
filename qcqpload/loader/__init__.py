"""Stage three: the argument list of the C function in, a checked and stored `Model` out."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from qcqpload.arguments import Arguments, MipArguments
from qcqpload.loader.beside import Beside, check_beside
from qcqpload.loader.continuous import check_continuous, require_uncrossed
from qcqpload.loader.discrete import check_discrete
from qcqpload.model import Model

if TYPE_CHECKING:
    from typing_extensions import Unpack

Array = ArrayLike | None


def check_arguments(given: dict[str, Any]) -> Arguments:
    """Every model comes through here: from a text, from a stored file, and from a caller."""
    checked = check_continuous(given)
    is_mip = "ngents" in given
    if is_mip:
        checked |= check_discrete(given, checked)
    require_uncrossed(checked["dlb"], checked["dub"])
    for value in checked.values():
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
    return MipArguments(**checked) if is_mip else Arguments(**checked)


def load_checked(given: dict[str, Any], beside: Mapping[str, Any]) -> Model:
    arguments = check_arguments(given)
    return Model(arguments=arguments, **check_beside(beside, arguments))


# fmt: off
def loadqcqp(
    probname: str | None, ncol: int, nrow: int, qrtypes: Array, rhs: Array, range: Array,
    obj: Array, mstart: Array, mnel: Array, mrwind: Array, dmatval: Array, dlb: Array, dub: Array,
    nqtr: int, mqcol1: Array, mqcol2: Array, dqe: Array,
    qmn: int, qcrows: Array, qcnquads: Array, qcmqcol1: Array, qcmqcol2: Array, qcdqval: Array,
    **beside: "Unpack[Beside]",
) -> Model:
    """Check the arguments of `XPRSloadqcqp` and store them as a model.

    None stands for a null pointer. The keyword arguments are the other keys of the JSON dump:
    `objsense`, `objconst`, `colnames` and so on. Raises `ModelError` for a wrong argument.
    """
    return load_checked(dict(locals()), beside)


def loadmiqcqp(
    probname: str | None, ncol: int, nrow: int, qrtypes: Array, rhs: Array, range: Array,
    obj: Array, mstart: Array, mnel: Array, mrwind: Array, dmatval: Array, dlb: Array, dub: Array,
    nqtr: int, mqcol1: Array, mqcol2: Array, dqe: Array,
    qmn: int, qcrows: Array, qcnquads: Array, qcmqcol1: Array, qcmqcol2: Array, qcdqval: Array,
    ngents: int, nsets: int, qgtype: Array, mgcols: Array, dlim: Array,
    qstype: Array, msstart: Array, mscols: Array, dref: Array,
    **beside: "Unpack[Beside]",
) -> Model:
    """As `loadqcqp`, for the arguments of `XPRSloadmiqcqp`."""
    return load_checked(dict(locals()), beside)
# fmt: on
