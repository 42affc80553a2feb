import pytest

from device_bridge import read_recording


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes as a file whose name says nothing. Keywords are answers."""

    def read_content(content, **answers):
        path = tmp_path / "recording.dat"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_recording(path, answers)

    return read_content
