import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from geofix_host.downloads import cache
from geofix_host.emulators import system
from geofix_host.errors import GeofixError


def test_the_cache_survives_an_interruption_and_a_race(tmp_path, monkeypatch):
    monkeypatch.setenv("GEOFIX_CACHE", str(tmp_path))
    builds = []

    def build(scratch):
        builds.append(scratch)
        (scratch / "it").write_text("half")
        if len(builds) == 1:
            raise KeyboardInterrupt
        time.sleep(0.2)
        (scratch / "it").write_text("whole")
        return scratch / "it"

    with pytest.raises(KeyboardInterrupt):
        cache.cached("entry", build)
    with ThreadPoolExecutor() as pool:
        texts = list(pool.map(lambda _: cache.cached("entry", build).read_text(), range(2)))
    assert (texts, len(builds)) == (["whole"] * 2, 2)


@pytest.mark.parametrize(
    ("user", "agrees", "how"), [(0, False, "root"), (1000, True, "sudo"), (1000, False, None)]
)
def test_missing_packages(monkeypatch, capsys, user, agrees, how):
    done = []
    monkeypatch.setattr(system.shutil, "which", lambda name: None if name == "node" else name)
    monkeypatch.setattr(system.os, "geteuid", lambda: user)
    monkeypatch.setattr(system, "_user_agrees", lambda: agrees)
    monkeypatch.setattr(system, "run", lambda command, timeout: done.append(("root", command[-1])))
    monkeypatch.setattr(system, "_run_with_sudo", lambda script: done.append(("sudo", script)))
    if how:
        system.require(["make", "nodejs"])
    else:
        with pytest.raises(GeofixError, match=r"sudo sh -c .* nodejs'"):
            system.require(["make", "nodejs"])
    assert [who for who, script in done if script.endswith("recommends nodejs")] == [how] * bool(
        how
    )
    assert "nodejs" in capsys.readouterr().err
