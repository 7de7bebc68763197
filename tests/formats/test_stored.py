"""`.json` and `.npz`, pictures, and what every write has in common."""

import errno
import io
import json
import os
import sys
import tempfile
import zipfile
from pathlib import Path
from unittest import mock
from xml.etree import ElementTree

import jsonschema
import numpy as np
import pytest
from helpers import GOOD_SAMPLES, ROOT, command, contents, diagnostics, lp, outcome
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as hnp
from matplotlib.axes import Axes
from matplotlib.image import imread
from random_models import TEXTS

import qcqpload
from qcqpload.formats import FORMATS

SUFFIXES = [f".{name}" for name in FORMATS]
FIXTURES = ROOT / "tests" / "fixtures"
EVERYTHING = qcqpload.load(FIXTURES / "everything.lp")
SCHEMA = jsonschema.Draft202012Validator(
    json.loads((ROOT / "docs" / "dump.schema.json").read_text())
)
STORED = pytest.mark.parametrize("suffix", [".json", ".npz"])


@STORED
def test_a_version_1_file_opens_whole(suffix):
    assert contents(qcqpload.load(FIXTURES / f"version1{suffix}")) == contents(EVERYTHING)


@STORED
@given(TEXTS)
def test_a_round_trip_is_exact(suffix, text):
    model = qcqpload.loads(text)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"out{suffix}")
        assert model.save(path) == []
        assert contents(qcqpload.load(path)) == contents(model)


@STORED
def test_any_double_and_any_name_survive(suffix, tmp_path):
    values = np.random.default_rng(0).integers(0, 2**64, 70_000, np.uint64).view(np.float64)
    values = np.append(values[np.isfinite(values)], [-0.0, 5e-324, sys.float_info.max])
    names = ['"\\', "\x1b[31m\n", "\U0001f600 ", *map(str, range(len(values) - 3))]
    nothing = [None] * 6
    model = qcqpload.loadqcqp(
        "",
        len(values),
        0,
        *nothing[:3],
        values,
        *nothing,
        0,
        *nothing[:3],
        0,
        *nothing[:5],
        colnames=names,
    )
    model.save(tmp_path / f"out{suffix}")
    assert contents(qcqpload.load(tmp_path / f"out{suffix}")) == contents(model)


@pytest.mark.parametrize(
    "path", [*GOOD_SAMPLES, FIXTURES / "everything.lp"], ids=lambda path: path.stem
)
def test_the_dump_fits_the_schema(path):
    dump = json.loads(command(path, "--json").out)
    SCHEMA.validate(dump)
    dump["arguments"].popitem()
    assert not SCHEMA.is_valid(dump)


def test_exponents_have_one_spelling():
    dump = command(FIXTURES / "everything.lp", "--json").out
    assert "1e+20" in dump and "1e20" not in dump


def test_numpy_alone_opens_the_archive(tmp_path):
    EVERYTHING.save(tmp_path / "out.npz")
    with np.load(tmp_path / "out.npz", allow_pickle=False) as archive:
        members = dict(archive)
    assert (members["version"], members["colnames"][0], members["indicators"].tolist()) == (
        1,
        "chêne",
        [[3, 6, 0]],
    )
    assert np.array_equal(members["qcdqval"], EVERYTHING.arguments.qcdqval)


def test_keep_senses_turns_stored_rows_back():
    kept = qcqpload.load(FIXTURES / "everything.lp", keep_senses=True)
    assert contents(qcqpload.load(FIXTURES / "version1.json", keep_senses=True)) == contents(kept)


def changed_json(change):
    document = json.loads((FIXTURES / "version1.json").read_text())
    change(document)
    return json.dumps(document)


def archive(**members):
    stream = io.BytesIO()
    np.savez(stream, **members)
    return stream.getvalue()


with np.load(FIXTURES / "version1.npz") as _archive:
    MEMBERS = dict(_archive)
BAD_FILES = {
    "upgrade qcqpload": changed_json(lambda d: d.update(version=2, new=1)),
    "lacks indicators": changed_json(lambda d: d.pop("indicators")),
    "unknown key 'ngents'": changed_json(lambda d: d.update(ngents=1)),
    "unknown key 'dlim'": changed_json(lambda d: d.update(function="XPRSloadqcqp")),
    "dub is null": changed_json(lambda d: d["arguments"].update(dub=None)),
    "mrwind[0] is 99": changed_json(lambda d: d["arguments"]["mrwind"].__setitem__(0, 99)),
    "colnames is 'abc'": changed_json(lambda d: d.update(colnames="abc")),
    "damaged or cut short": changed_json(lambda d: d.update(objconst=float("nan"))),
    "JSON, but no model": '{"name": "a package"}',
    "archive, but no model": archive(a=[1]),
    "format version 2": archive(**MEMBERS | {"version": 2}),
    "the type |O": archive(**MEMBERS | {"rhs": np.array([print], object)}),
    "'rhs' is given twice": changed_json(lambda d: d).replace('"rhs"', '"rhs": [], "rhs"'),
    "nested deeper": '{"a": ' + "[" * 1000 + "]" * 1000 + "}",
    "the shape (30000000, 0)": archive(**MEMBERS | {"colnames": np.empty((30_000_000, 0), "U1")}),
    "rhs has 1 entries": archive(**MEMBERS | {"rhs": [1.0]}),
}


@pytest.mark.parametrize("words", BAD_FILES)
def test_a_damaged_foreign_or_newer_file_is_refused(words):
    (found,) = diagnostics(BAD_FILES[words])
    assert found.severity == "error"
    assert words in f"{found.message} {found.hint}"


def test_no_flipped_byte_of_an_archive_changes_the_model():
    data, expected = (FIXTURES / "version1.npz").read_bytes(), contents(EVERYTHING)
    for at in range(0, len(data), 29):
        assert outcome(data[:at] + bytes([data[at] ^ 0x11]) + data[at + 1 :])[0] in (None, expected)


VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=7) | st.dictionaries(st.sampled_from(["row", "col"]), inner)
    ),
    max_leaves=9,
)


@given(
    st.sampled_from(sorted(MEMBERS)),
    VALUES,
    hnp.arrays(hnp.scalar_dtypes(), hnp.array_shapes(min_dims=0, min_side=0)),
)
def test_any_value_under_any_key_is_loaded_or_refused(key, value, array):
    text = changed_json(lambda d: (d if key in d else d["arguments"]).update({key: value}))
    own = json.dumps(json.loads(text)["arguments"])
    for data in (text, own, archive(**MEMBERS | {key: array})):
        stored, found = outcome(data)
        assert (stored is None) == bool(found)


def test_an_archive_cannot_pass_the_size_limit():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("format.npy", bytes(10**6))
    assert [found.code for found in diagnostics(stream.getvalue(), max_size=10**5)] == ["limit"]


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    "failure", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()]
)
def test_a_failed_write_leaves_the_old_file_and_no_litter(suffix, failure, write):
    path = write("old", f"out{suffix}")
    with mock.patch("os.fsync", side_effect=failure), pytest.raises(type(failure)):
        EVERYTHING.save(path)
    assert (os.listdir(path.parent), path.read_text()) == ([path.name], "old")


def test_a_write_keeps_the_mode_and_follows_a_link(write, tmp_path):
    path = write("old", "real.json")
    path.chmod(0o600)
    (tmp_path / "link.json").symlink_to(path)
    EVERYTHING.save(tmp_path / "link.json")
    assert (path.stat().st_mode & 0o777, path.read_text()[0]) == (0o600, "{")


def test_the_picture_is_labelled_and_names_stay_text(tmp_path):
    model = qcqpload.loads(lp("c: $a_$ + 漢 + [ x * y ] <= 1"))
    with mock.patch.dict("matplotlib.rcParams", {"svg.fonttype": "none"}):
        model.save(tmp_path / "out.svg")
    texts = set(ElementTree.parse(tmp_path / "out.svg").getroot().itertext())
    assert {"Linear part: 2 nonzeros", "Q of 1 row, overlaid: 2 nonzeros", "$a_$", "c"} <= texts


@pytest.mark.parametrize("size", [251, 601, 1000])
def test_a_full_matrix_is_drawn_without_a_grid(size, tmp_path):
    rows = "\n".join(f"x + y + z >= {k}" for k in range(size))
    with mock.patch("matplotlib.axes.Axes.imshow", autospec=True, side_effect=Axes.imshow) as draw:
        qcqpload.loads(lp(rows)).save(tmp_path / "out.png")
    counts = draw.call_args.args[1]
    assert (len(np.unique(counts[:-1])), counts.sum()) == (1, 3 * size)


@pytest.mark.parametrize(("text", "has_entries"), [(lp(), True), ("min\nend", False)])
def test_entries_show_in_blue(text, has_entries, tmp_path):
    qcqpload.loads(text).save(tmp_path / "out.png")
    pixels = imread(tmp_path / "out.png")
    assert (pixels[..., 2] > pixels[..., 0] + 0.2).any() == has_entries


def test_a_picture_says_how_to_get_matplotlib(tmp_path):
    with (
        mock.patch.dict(sys.modules, {"matplotlib": None}),
        pytest.raises(ImportError, match="pip install"),
    ):
        sys.modules.pop("qcqpload.formats.picture", None)
        EVERYTHING.save(tmp_path / "out.png")
    assert os.listdir(tmp_path) == []
