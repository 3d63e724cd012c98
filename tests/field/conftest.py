import pytest

from geofix_host.field.field import Field


@pytest.fixture
def field(micropython, tmp_path):
    with Field(tmp_path) as made:
        yield made
        made.check()
