"""Writes package.json for mip, and into dist/ a bundle of compiled files for each architecture."""

import json
import zipfile
from pathlib import Path

import geofix
from geofix_host.deploy import build, install, profiles

ROOT = Path(__file__).parents[1]
# By their number in sys.implementation._mpy. The plain twin suits every board.
ARCHITECTURES = {"armv6m": 4, "armv7emsp": 7, "xtensawin": 10, "rv32imc": 11, "plain": 0}


def package_json() -> str:
    """mip copies source, which the board compiles. The papers' other methods are left out."""
    names = build.sources(["tracker"])
    urls = ",\n".join(f'    ["geofix/{name}", "firmware/geofix/{name}"]' for name in names)
    return f'{{\n  "version": {json.dumps(geofix.__version__)},\n  "urls": [\n{urls}\n  ]\n}}\n'


def bundle(architecture: str, folder: Path) -> Path:
    """Copy lib/ to a board; for a tracker also main.py, and a board file as geofix_board.py."""
    number = ARCHITECTURES[architecture]
    mpy = number << 10 | build.NATIVE_SUB_VERSION << 8 | build.MPY_VERSION
    path = folder / f"geofix-{geofix.__version__}-{architecture}.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in build.library(architecture if number else None, build.PARTS, mpy).items():
            archive.writestr(f"lib/geofix/{name}", data)
        archive.writestr("main.py", install.MAIN)
        for profile in profiles.built_in().values():
            archive.write(profile, f"boards/{profile.name}")
        archive.write(ROOT / "LICENSE", "LICENSE")
    return path


if __name__ == "__main__":
    (ROOT / "package.json").write_text(package_json())
    (ROOT / "dist").mkdir(exist_ok=True)
    for each in ARCHITECTURES:
        print(bundle(each, ROOT / "dist"))
