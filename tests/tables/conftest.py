import pytest


@pytest.fixture
def save(tmp_path):
    """Write text or bytes to a file, with its line ends untouched."""

    def write(contents, name="a.csv"):
        path = tmp_path / name
        path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
        return path

    return write
