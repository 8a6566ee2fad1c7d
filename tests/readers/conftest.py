import pytest

from demostat.messages import shown
from demostat.messages.errors import InputError
from demostat.readers import read_records


@pytest.fixture
def saved(tmp_path):
    """Write text or bytes to a file, and give its path."""

    def save(content, name="data.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(saved):
    return lambda kind, content, **options: read_records(kind, saved(content), **options)


@pytest.fixture
def refusal(read):
    """The message with which a file is refused."""

    def refuse(kind, content, **options):
        with pytest.raises(InputError) as caught:
            read(kind, content, **options)
        return shown(caught.value.message, "terminal")

    return refuse
