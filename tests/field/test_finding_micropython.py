import pytest
import rattler.exceptions

from geofix_host.errors import GeofixError
from geofix_host.micropython.unix_port import NoUnixPort, find_or_install


@pytest.fixture
def programs(tmp_path, monkeypatch):
    """The only folder on the PATH, with an empty cache beside it."""
    monkeypatch.delenv("GEOFIX_MICROPYTHON", raising=False)
    monkeypatch.setenv("GEOFIX_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("PATH", str(tmp_path))
    return tmp_path


def test_one_on_the_path_is_used(micropython, programs):
    (programs / "micropython").symlink_to(micropython)
    assert find_or_install() == programs / "micropython"


def test_with_no_way_to_get_one_the_remedy_is_named(programs, monkeypatch):
    async def find_nothing(*_, **__):
        raise rattler.exceptions.SolverError("No candidates were found")

    monkeypatch.setattr("rattler.solve", find_nothing)
    with pytest.raises(NoUnixPort, match="No candidates.*GEOFIX_MICROPYTHON"):
        find_or_install()


def test_windows_is_sent_to_wsl(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("sys.platform", "win32")
        with pytest.raises(NoUnixPort, match="WSL"):
            find_or_install()


def test_a_wrong_choice_is_not_passed_over(programs, monkeypatch):
    monkeypatch.setenv("GEOFIX_MICROPYTHON", "/bin/false")
    with pytest.raises(GeofixError, match="/bin/false is no MicroPython"):
        find_or_install()
