"""Decide which row of one model is which of the other: by name, and the nameless by content."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable

from qcqpload.model.names import is_made_up

Key = Callable[[int, int], Hashable]  # model (0 or 1) and position -> what must be equal


class Pairing:
    """`pairs` holds positions in both models, and `left[0]`, `left[1]` those without a partner."""

    def __init__(self, first: list[str], second: list[str]) -> None:
        self._is_nameless = [
            [bool(is_made_up(name)) for name in names] for names in (first, second)
        ]
        named = {name: k for k, name in enumerate(second) if not self._is_nameless[1][k]}
        self.pairs = [(k, named[name]) for k, name in enumerate(first) if name in named]
        self.left = [list(range(len(first))), list(range(len(second)))]
        self._remove(self.pairs)

    def pair_by(
        self, key: Key, order: Callable[[int, int], tuple[float, ...]] | None = None
    ) -> None:
        """Pair those with equal keys, in `order`, where at least one of the two is nameless."""
        if not any(self._is_nameless[side][k] for side in (0, 1) for k in self.left[side]):
            return
        groups: dict[Hashable, list[list[int]]] = defaultdict(lambda: [[], []])
        for side in (0, 1):
            for k in self.left[side]:
                groups[key(side, k)][side].append(k)
        found = []
        for first, second in groups.values():
            if order and len(first) + len(second) > 2:
                first.sort(key=lambda k: order(0, k))
                second.sort(key=lambda k: order(1, k))
            found += self._within(first, second)
        self.pairs += found
        self._remove(found)

    def _within(self, first: list[int], second: list[int]) -> list[tuple[int, int]]:
        """The named choose first, since only the nameless will do for them."""
        nameless = [
            deque(k for k in group if self._is_nameless[side][k])
            for side, group in enumerate((first, second))
        ]
        found = [
            (k, nameless[1].popleft()) for k in first if nameless[1] and not self._is_nameless[0][k]
        ]
        found += [
            (nameless[0].popleft(), k)
            for k in second
            if nameless[0] and not self._is_nameless[1][k]
        ]
        return found + list(zip(*nameless, strict=False))

    def _remove(self, pairs: list[tuple[int, int]]) -> None:
        for side in (0, 1):
            paired = {pair[side] for pair in pairs}
            self.left[side] = [k for k in self.left[side] if k not in paired]
