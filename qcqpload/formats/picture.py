"""A picture of where the model's entries are. Importing this module needs matplotlib."""

import warnings
from math import ceil
from typing import IO, Any

import numpy as np

from qcqpload.arrays import Ints
from qcqpload.diagnostics.record import counted, printable
from qcqpload.model.data import ModelData, problem_of

try:
    from matplotlib import colormaps, colors, rc_context, ticker
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure
except ImportError as error:
    how = "`pip install matplotlib`, or install qcqpload with its extra: `pip install '.[plot]'`"
    raise ImportError(f"a picture needs matplotlib: {how}") from error

_CELLS = 250  # along a side; beyond that a cell counts several entries
_MAX_NAMES = 30  # along an axis; beyond that it shows numbers
_MAX_LABEL = 24  # characters


def write(model: ModelData, stream: IO[bytes], format_name: str) -> None:
    p = problem_of(model)
    panels = [("Linear part", "row", p.linear.rows, p.linear.columns())]
    if len(p.objective_q.values):
        panels.append(("Q of the objective", "column", *p.objective_q.mirrored()[1:3]))
    if count := len(p.quadratic_rows):
        title = f"Q of {counted(count, 'row')}, overlaid"
        panels.append((title, "column", *p.row_q.mirrored()[1:3]))
    # A name with dollar signs is no formula. A fixed salt and no date give the same SVG each time.
    settings: Any = {"text.parse_math": False, "svg.hashsalt": "qcqpload"}
    metadata = {"Date": None} if format_name == "svg" else None
    with rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(6 * len(panels), 5.8), dpi=120, layout="constrained")
        sizes = f"{counted(p.nrow, 'row')}, {counted(p.ncol, 'column')}"
        figure.suptitle(
            f"{_label(model.arguments.probname)}: {model.problem_class}, {sizes}", fontweight="bold"
        )
        for position, panel in enumerate(panels, 1):
            _draw(figure.add_subplot(1, len(panels), position), model, *panel)
        figure.savefig(stream, format=format_name, metadata=metadata)


def _draw(axes: Axes, model: ModelData, title: str, what: str, down: Ints, across: Ints) -> None:
    """`what` runs down the panel: rows, or the columns of a Q."""
    down, across = down.astype(np.int64), across.astype(np.int64)
    down_names = model.colnames if what == "column" else model.rownames
    height, width = max(len(down_names), 1), max(len(model.colnames), 1)
    # Cells of unequal size would draw a grid that is not in the data.
    tall, wide = ceil(height / _CELLS), ceil(width / _CELLS)
    shape = ceil(height / tall), ceil(width / wide)
    cells = down // tall * shape[1] + across // wide
    counts = np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape)
    most = int(counts.max())

    # The palest shade is dark enough for a lone entry to show.
    shades = colormaps["Blues"](np.linspace(0.45 if most > 1 else 0.85, 1, 64))
    image = axes.imshow(
        np.ma.masked_equal(counts, 0),
        cmap=colors.ListedColormap(shades),
        norm=colors.LogNorm(1, max(most, 2)),
        extent=(-0.5, shape[1] * wide - 0.5, shape[0] * tall - 0.5, -0.5),
        aspect="auto",
        interpolation="none",
    )
    axes.set(xlim=(-0.5, width - 0.5), ylim=(height - 0.5, -0.5))
    axes.set_title(f"{title}: {counted(len(down), 'nonzero')}")
    _label_axis(axes.xaxis, model.colnames, "column", rotation=90)
    _label_axis(axes.yaxis, down_names, what, rotation=0)
    if most > 1:
        bar = axes.figure.colorbar(image, ax=axes, label="nonzeros in a cell", shrink=0.8)
        bar.set_ticks(np.unique(np.geomspace(1, most, 5).round()).tolist())
        bar.ax.yaxis.set_major_formatter("{x:,.0f}")
        bar.ax.yaxis.set_minor_formatter(ticker.NullFormatter())


def _label_axis(axis: Axis, names: list[str], what: str, rotation: int) -> None:
    axis.set_label_text(what)
    if len(names) <= _MAX_NAMES:
        axis.set_ticks(range(len(names)), list(map(_label, names)), rotation=rotation, fontsize=8)
        axis.set_ticks(np.arange(len(names)) + 0.5, minor=True)
        axis.set_tick_params(which="minor", length=0)
        axis.grid(which="minor", color="0.85")
    else:
        axis.set_major_locator(ticker.MaxNLocator(5, integer=True))
        axis.set_major_formatter("{x:,.0f}")


def _label(name: str) -> str:
    return printable(name if len(name) <= _MAX_LABEL else name[: _MAX_LABEL - len("...")] + "...")
