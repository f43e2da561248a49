"""Output targets and consoles."""

import errno
import io
import os
import subprocess
import sys

import pytest

from waloddi import InputError
from waloddi._base.output import write_atomically
from waloddi._base.wording import printable, table_text, without_controls
from waloddi._cli import main

from ..helpers import EXAMPLES

FIT = ["fit", str(EXAMPLES / "ball_bearings.csv"), "--json"]
needs_devices = pytest.mark.skipif(sys.platform == "win32", reason="needs /dev")


@needs_devices
@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "link"])
def test_a_stream_is_written_to_and_not_replaced(tmp_path, name):
    log = tmp_path / "log"
    log.write_text("earlier\n")
    (tmp_path / "link").symlink_to("/dev/stdout")
    code = (
        "from waloddi._base.output import write_atomically\n"
        f"print('before'); write_atomically({str(tmp_path / name)!r}, 'page\\n'); print('after')"
    )
    with log.open("a") as stream:
        subprocess.run([sys.executable, "-c", code], stdout=stream, check=True)
    assert log.read_text() == "earlier\nbefore\npage\nafter\n"


def test_a_read_only_file_is_refused(tmp_path):
    path = tmp_path / "report.html"
    path.write_text("signed")
    path.chmod(0o444)
    with pytest.raises(InputError, match="read-only"):
        write_atomically(path, "new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["signed"]


class Failing(io.StringIO):
    def __init__(self, number):
        super().__init__()
        self.number = number

    def write(self, text):
        raise OSError(self.number, os.strerror(self.number))


@pytest.mark.parametrize(
    ("number", "status", "lines"), [(errno.EPIPE, 0, 0), (errno.EINVAL, 0, 0), (errno.ENOSPC, 2, 1)]
)
def test_a_closed_pipe_ends_quietly_and_a_full_disk_in_one_line(monkeypatch, number, status, lines):
    monkeypatch.setattr(sys, "stdout", Failing(number))
    monkeypatch.setattr(sys, "stderr", errors := io.StringIO())
    assert (main(FIT), len(errors.getvalue().splitlines())) == (status, lines)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_leaves_no_complaint_at_exit():
    with open("/dev/full", "w") as full:
        command = [sys.executable, "-m", "waloddi", *FIT]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    assert done.stderr == "waloddi: cannot write the output: No space left on device\n"


@pytest.mark.parametrize(
    ("encoding", "shown"),
    [
        ("utf-8", "A² ± Δσ ≥ 10⁻³ é č 寿"),
        ("cp1252", "A² ± Deltasigma >= 10^-³ é c \\u5bff"),
        ("ascii", "A^2 +/- Deltasigma >= 10^-3 e c \\u5bff"),
    ],
)
def test_text_is_spelled_for_the_console(monkeypatch, encoding, shown):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding))
    text = "A² ± Δσ ≥ 10⁻³ é č 寿"
    assert (printable(text), without_controls(text)) == (shown, text)
    first, second = table_text([["σ²", "p"], ["≥ 1", "q"]]).splitlines()
    assert first.index("p") == second.index("q")


def test_wide_characters_keep_a_table_aligned(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.StringIO())
    assert table_text([["寿命", "p"], ["e\u0301", "q"]]) == "寿命  p\ne\u0301     q"
