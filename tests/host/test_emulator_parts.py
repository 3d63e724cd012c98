import functools
import http.server
import struct
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from geofix_host.emulators import cache, pico_parts, system
from geofix_host.emulators.pico import Pico
from geofix_host.errors import GeofixError
from geofix_host.link.board import Board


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
    monkeypatch.setattr(system, "is_debian", lambda: True)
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


def as_uf2(image):
    count = len(image) // 256 + 1
    headers = (
        (0x0A324655, 0x9E5D5157, 0x2000, 0x10000000 + n * 256, 256, n, count, 0xE48BFF56)
        for n in range(count)
    )
    return b"".join(
        struct.pack("<8I476sI", *header, image[n * 256 :][:256], 0x0AB16F30)
        for n, header in enumerate(headers)
    )


def test_the_official_firmware_from_a_loopback_server(tmp_path, monkeypatch):
    uf2 = as_uf2(pico_parts.blank_flash().rstrip(b"\xff"))
    (tmp_path / "whole.uf2").write_bytes(uf2)
    (tmp_path / "cut.uf2").write_bytes(uf2[:5120])
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with (
        http.server.HTTPServer(("127.0.0.1", 0), handler) as server,
        monkeypatch.context() as patch,
    ):
        threading.Thread(target=server.serve_forever, daemon=True).start()
        patch.setenv("GEOFIX_CACHE", str(tmp_path / "cache"))
        patch.setenv("no_proxy", "127.0.0.1")
        patch.setattr(pico_parts, "is_debian", lambda: False)
        for name in ("missing", "cut"):
            patch.setattr(
                pico_parts, "OFFICIAL_UF2", f"http://127.0.0.1:{server.server_port}/{name}.uf2"
            )
            with pytest.raises(GeofixError, match="--firmware"):
                pico_parts.blank_flash()
        patch.setattr(
            pico_parts, "OFFICIAL_UF2", f"http://127.0.0.1:{server.server_port}/whole.uf2"
        )
        flash = pico_parts.blank_flash()
        server.shutdown()
    assert pico_parts.blank_flash(tmp_path / "whole.uf2") == flash
    with Pico(flash) as pico, closing(Board("emu:pico", pico.url)) as board:
        assert board.info.architecture == "armv6m"
