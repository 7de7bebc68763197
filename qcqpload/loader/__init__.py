"""Stage three: any arguments in, a checked model out."""

from qcqpload.loader.beside import check_beside
from qcqpload.loader.continuous import check_continuous, require_uncrossed
from qcqpload.loader.discrete import check_discrete
from qcqpload.model.arguments import MipArguments, read_only
from qcqpload.model.data import Draft, ModelData


def load(draft: Draft) -> ModelData:
    """Every model comes through here: from a text, from a stored file, and from a caller."""
    arguments = check_continuous(draft.arguments)
    if isinstance(draft.arguments, MipArguments):
        arguments = check_discrete(draft.arguments, arguments)
    require_uncrossed(arguments.dlb, arguments.dub)
    return check_beside(draft, read_only(arguments))
