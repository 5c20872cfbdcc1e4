import pytest


@pytest.fixture
def write(tmp_path):
    """Save text or bytes, under a name that says nothing of the layout."""

    def save(content, name="input.dat", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save
