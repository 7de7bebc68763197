"""What screening hands to the rules: places in valid text, by what is unusual about them."""

from enum import Enum, auto

from qcqpload.arrays import Ints
from qcqpload.parse.tables import OFFSETS


class Suspect(Enum):
    PASTED_SYMBOL = auto()  # an operator such as `≤`
    NUMBERED_ROW = auto()  # `1. x >= 1`
    DASHED_ROWS = auto()  # every row begins with `- `
    LATEX = auto()  # a command, which is read as a comment
    AFTER_END = auto()  # text below `End`
    AFTER_KEYWORD = auto()  # an unused name right behind a keyword
    ODD_NAME = auto()  # a name with punctuation
    MARKED_LABEL = auto()  # `#c:`
    RESERVED_NAME = auto()  # a keyword as a name
    REFUSED_START = auto()  # `1c:`
    SQUARE_SUBSCRIPT = auto()  # `x[1]`
    LOOK_ALIKE = auto()  # `xl` beside `x1`
    HYPHEN = auto()  # `t-shirt`
    LOST_STAR = auto()  # `xy` beside `x` and `y`
    STRAY_MINUS = auto()  # `--` or `>-`
    EXPONENT = auto()  # `2e1` beside a column `e1`
    EXPONENT_LETTER = auto()  # `1.5D+2`
    LONE_OBJECTIVE_NAME = auto()  # `obj - x`
    LONE_FIRST_NAME = auto()  # `c2 - x <= 5`
    ROWS_LIKE_BOUNDS = auto()  # the last rows, in a file without `Bounds`
    SPLIT_RANGE = auto()  # two rows that are read as one range
    LONE_SIDE = auto()  # a row that starts with its relation
    BARE_BRACKET = auto()  # the objective's, without `/ 2`
    ROW_DIVISOR = auto()  # `/ 2` in a row
    CONSTANT = auto()  # on a row's left side
    CONSTANT_IN_A_RANGE = auto()  # the same, where `Ranges` gives the sides


class Suspects:
    """The ascending offsets of each kind. It is false if there are none at all."""

    def __init__(self) -> None:
        self._offsets: dict[Suspect, Ints] = {}
        self.twins: dict[str, str] = {}  # for a column, one that looks the same

    def __getitem__(self, kind: Suspect) -> Ints:
        return self._offsets.get(kind, OFFSETS)

    def __setitem__(self, kind: Suspect, offsets: Ints) -> None:
        self._offsets[kind] = offsets

    def __bool__(self) -> bool:
        return any(map(len, self._offsets.values()))
