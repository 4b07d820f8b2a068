import pytest
from programs import RADCLOSURE, run


@pytest.fixture(autouse=True)
def server_of_the_place(place, monkeypatch):
    """For commands that a test starts in its own way."""
    if place.server:
        monkeypatch.setenv("RADCLOSURE_SERVER", place.server.address)


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "in.txt").write_bytes(text if isinstance(text, bytes) else text.encode())
        return tmp_path / "in.txt"
    return write


@pytest.fixture
def peak_kibibytes():
    """GNU time starts small. A child of this process would inherit its peak."""
    return lambda *words: int(run("time", "-f", "%M", RADCLOSURE, *words).stderr.split()[-1])
