"""The stored model as a NumPy archive: the dump's keys, flattened, with null values left out."""

import io
import math
import sys
import zipfile
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from qcqpload import limits
from qcqpload.diagnostics.record import ModelError, refusal
from qcqpload.formats import stored
from qcqpload.model.data import Draft, ModelData
from qcqpload.text.unpack import too_large

_PACKINGS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_NAMES = ("colnames", "rownames", "setnames")


def write(model: ModelData, stream: IO[bytes]) -> None:
    document = stored.to_document(model)
    document |= document.pop("arguments")
    for key in _NAMES:
        longest = max(map(len, document[key]), default=0)
        if np.dtype("U1").itemsize * longest * len(document[key]) > limits.MAX_SIZE // 2:
            message = f"NumPy pads all {key} to the longest, which would take more than 1 GiB"
            raise refusal("unwritable", message, "store the model as .json")
        document[key] = np.array(document[key], str)
    for key in ("negated_rows", "delayed_rows", "model_cuts", "indicators"):
        document[key] = np.array(document[key], np.int32)
    document["indicators"] = document["indicators"].reshape(-1, 3)
    np.savez(stream, **{key: value for key, value in document.items() if value is not None})


def read_npz(data: bytes, max_size: int) -> Draft:
    try:
        members = _members(data, max_size)
    except (MemoryError, ModelError):
        raise
    except Exception as error:  # zipfile and numpy raise a dozen types for damaged bytes
        raise stored.damaged(f"the archive is damaged or cut short: {error}") from None
    names = stored.ARGUMENT_NAMES["XPRSloadmiqcqp"]
    arguments = {"mnel": None} | {name: members.pop(name) for name in names if name in members}
    document = {"objname": None} | members | {"arguments": arguments}
    return stored.from_document(document, "a zip or NumPy archive")


def _members(data: bytes, max_size: int) -> dict[str, Any]:
    members = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > max_size:
            raise too_large(max_size)
        for member in archive.infolist() if "format.npy" in archive.namelist() else ():
            if member.comment:  # a damaged length there would hide the members that follow
                raise ValueError(f"{member.filename} has a comment")
            name = member.filename.removesuffix(".npy")
            if name in members or member.compress_type not in _PACKINGS:
                raise ValueError(f"{member.filename} stands twice, or is packed in an unknown way")
            # Only a member that is read to its end has its checksum verified.
            array = _array(name, archive.read(member))
            members[name] = array.tolist() if array.ndim == 0 or array.dtype.kind == "U" else array
    return members


def _array(name: str, data: bytes) -> NDArray[Any]:
    """The header is checked first, since it could ask for any amount of memory."""
    stream = io.BytesIO(data)
    is_first_version = npy.read_magic(stream) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    is_flat = len(shape) < 2 or (name == "indicators" and shape[1:] == (3,))
    is_filled = dtype.itemsize and math.prod(shape) * dtype.itemsize == len(data) - stream.tell()
    if not (is_flat and is_filled and dtype.kind in "biufSU"):
        layout = f"the shape {shape} and the type {dtype.str}"
        raise ValueError(f"{name} has {layout}, in {len(data)} bytes")
    if dtype.kind == "U":
        code_points = np.frombuffer(data, dtype.byteorder + "u4", offset=stream.tell())
        if code_points.max(initial=0) > sys.maxunicode:
            raise ValueError(f"{name} is no text")
    return npy.read_array(io.BytesIO(data), allow_pickle=False)
