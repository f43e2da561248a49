import re
import warnings

import pytest

from waloddi import DataWarning, read_sample

from .helpers import assert_flags_repeat


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes as a file. Like any warning, a `DataWarning` fails the test.

    Whatever is read is read again with the flags that it prints, which must give the same sample.
    """

    def from_content(content, *arguments, **options):
        path = tmp_path / "data.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        sample = read_sample(path, *arguments, **options)
        assert_flags_repeat(path, sample)
        return sample

    return from_content


@pytest.fixture
def read_warned(read):
    """Reads a file that must give one warning, which the sample keeps too."""

    def from_content(pattern, content, *arguments, **options):
        with warnings.catch_warnings(record=True, action="always") as caught:
            sample = read(content, *arguments, **options)
        assert [warning.category for warning in caught] == [DataWarning]
        assert str(caught[0].message).endswith(sample.warnings[0])
        assert re.search(pattern, sample.warnings[0])
        return sample

    return from_content
