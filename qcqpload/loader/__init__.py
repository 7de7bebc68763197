"""Stage three: any arguments in, a checked model out."""

import re
from dataclasses import replace

from qcqpload.diagnostics.record import ModelError
from qcqpload.loader.beside import check_beside
from qcqpload.loader.continuous import check_continuous, require_uncrossed
from qcqpload.loader.discrete import check_discrete
from qcqpload.model.arguments import MipArguments, read_only
from qcqpload.model.data import Draft, ModelData


def load(draft: Draft) -> ModelData:
    """Every model comes through here: from a text, from a stored file, and from a caller."""
    try:
        arguments = check_continuous(draft.arguments)
        if isinstance(draft.arguments, MipArguments):
            arguments = check_discrete(draft.arguments, arguments)
        require_uncrossed(arguments.dlb, arguments.dub)
        return check_beside(draft, read_only(arguments))
    except ModelError as error:
        (found,) = error.diagnostics
        message = re.sub(r"\w+", lambda word: draft.spellings.get(word[0], word[0]), found.message)
        raise ModelError([replace(found, message=message)]) from None
