import inspect

from waloddi import read_sample
from waloddi._cli.file_options import read_file

from .helpers import parsed


def test_every_reading_option_is_a_flag():
    keywords = set(inspect.signature(read_sample).parameters) - {"path", "group"}
    assert keywords == set(vars(parsed("data.csv"))) - {"file", "by"}


def test_flags_reach_the_reader(tmp_path):
    path = tmp_path / "data.csv"
    path.write_text("a,b,lot,t,s\nx,p,1,250,2\nx,q,1,500,3\ny,p,2,500,1\ny,p,2,750,2\ny,p,2,1000,2")
    marks = ["--runout-mark", 1, "--failure-mark", 2, "--failure-mark", 3, "--runout-at", "1e3"]
    sample = read_file(parsed(path, *marks, "--by", "1,2", "--batch", "lot", "--rounding", "up"))
    assert sample.censored.tolist() == [0, 0, 1, 0, 1]
    assert (sample.groups[1], sample.batches[2], sample.rounding) == ("x, q", "2", "up")


def test_the_command_keeps_a_warning_without_issuing_it(tmp_path):
    path = tmp_path / "data.csv"
    path.write_text("life\n412\n736\n5000\n5000\n5000\n")
    assert "--runout-at 5000" in read_file(parsed(path)).warnings[0]
