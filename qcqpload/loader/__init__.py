"""Stage three: any arguments in, a checked model out."""

from qcqpload.diagnostics.record import ModelError
from qcqpload.loader.arguments import check_arguments
from qcqpload.loader.causes import explained
from qcqpload.loader.metadata import check_metadata
from qcqpload.model.data import Draft, ModelData


def load(draft: Draft) -> ModelData:
    """Every model comes through here: from a text, from a stored file, and from a caller."""
    try:
        arguments = check_arguments(draft.arguments, copy=not draft.is_trusted)
        return check_metadata(draft, arguments)
    except ModelError as error:
        raise explained(error, draft) from None
