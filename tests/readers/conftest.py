import pytest


@pytest.fixture
def written(tmp_path):
    """Saves text as a file, and gives its path."""

    def write(text, name="file.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write
