"""A solution file, read once, since it may be a pipe and there may be many models."""

import os
from typing import NamedTuple, cast

from qcqpload.diagnostics.record import ModelError
from qcqpload.text.compression import without_suffix
from qcqpload.text.unpack import read_raw


class SolutionFile(NamedTuple):
    content: bytes | None  # as it is stored; None if that is too large
    max_size: int
    is_start: bool  # by its suffix, since some solvers' MIP starts look like their solutions


def solution_file(path: str | os.PathLike[str], max_size: int) -> SolutionFile:
    is_start = without_suffix(os.fsdecode(path))[0].lower().endswith(".mst")
    with open(path, "rb") as file:
        try:
            return SolutionFile(cast(bytes, read_raw(file, max_size)), max_size, is_start)
        except ModelError:
            return SolutionFile(None, max_size, is_start)
