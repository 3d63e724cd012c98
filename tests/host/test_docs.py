"""The manual's code samples, commands and links."""

import re
import shlex

import pytest

from geofix_host.cli import commands
from geofix_host.deploy import board_files, contents
from geofix_host.session.connect import connect
from support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
SAMPLE = re.compile(r"(?:<!-- ([^\n]*) -->\n)?```python\n(.*?)```", re.DOTALL)
SAMPLES = [(page.name, *sample) for page in PAGES for sample in SAMPLE.findall(page.read_text())]


@pytest.mark.slow
@pytest.mark.emulator("emu:pico")
@pytest.mark.parametrize(("page", "kind", "source"), SAMPLES, ids=[each[0] for each in SAMPLES])
def test_a_sample_runs(tmp_path, page, kind, source):
    if kind.startswith("from "):  # the file has a test of its own
        assert source in (ROOT / kind.removeprefix("from ")).read_text()
        return
    program = tmp_path / "sample.py"
    with connect("emu:pico") as board:
        if kind == "a board file":
            program.write_text(source)
            board.write_file("/geofix_board.py", board_files.load(str(program)))
            source = contents.MAIN
        program.write_text(source + "print('finished')\n")
        board.start(program)
        board.receiver.play()
        board.wait_for(r"finished|(?s:44\.068.*){3}")
        assert "ERROR" not in board.output
        board.tidy()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_and_links_exist(page):
    text = page.read_text()
    for line in re.findall(r"(?:^|`)geofix ([a-z][^`#\n]*)(?:`|#|$)(?<!\.)", text, re.MULTILINE):
        name, *words = shlex.split(line.replace("'", ""))
        flags = [word for word in words if word.startswith("--")]
        if flags and name != "COMMAND":
            assert set(flags) <= {o for each in commands.commands[name].params for o in each.opts}
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
