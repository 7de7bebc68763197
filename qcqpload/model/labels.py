"""The labels of pandas objects, which are recognised without importing pandas."""

from collections.abc import Sequence
from typing import Any


def axis_labels(data: object, axis: str, names: Sequence[str] | None) -> list[str] | None:
    """The labels of `data.index` or `data.columns`, as names.

    None if there are none, or if they only count from 0 and are not these names.
    """
    labels: Any = getattr(data, axis, None) if hasattr(data, "to_numpy") else None
    if labels is None or callable(labels):
        return None
    given = labels.tolist() if hasattr(labels, "tolist") else list(labels)
    found = list(map(as_name, given))
    if given == list(range(len(given))) and set(found) != set(names or ()):
        return None
    return found


def as_name(label: object) -> str:
    """A label of several levels has `_` between them."""
    return "_".join(map(str, label)) if isinstance(label, tuple) else str(label)


def labelled_values(data: Any, names: Sequence[str]) -> list[tuple[str, Any]] | None:
    """The entries of a Series, or of a DataFrame with one row or one column, if it has labels."""
    shape: tuple[int, ...] = getattr(data, "shape", ())
    axes = ["index"] if len(shape) == 1 or shape[1:] == (1,) else []
    axes += ["columns"] if len(shape) == 2 and shape[0] == 1 else []
    found = [labels for axis in axes if (labels := axis_labels(data, axis, names)) is not None]
    if not found:
        return None
    labels = max(found, key=lambda each: len(set(each) & set(names)))
    return list(zip(labels, data.to_numpy().ravel().tolist(), strict=True))
