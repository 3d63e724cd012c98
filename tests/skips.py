"""In CI a skip is a failure. Elsewhere the run ends with the command that gets what is missing.

PYTEST_DONT_REWRITE, because conftest.py imports this before pytest loads it as a plugin.
"""

import os
import re

import pytest

_REMEDY = re.compile(r"; run `([^`]+)`$")
NO_CAPTURES = "needs real receiver data; run `make captures`"  # which CI may be unable to fetch


def skip_without(what, command):
    __tracebackhide__ = True
    pytest.skip(f"needs {what}; run `{command}`")


def _reason(report):
    _file, _line, message = report.longrepr
    return message.removeprefix("Skipped: ")


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    report = yield
    is_skip = report.skipped and not hasattr(report, "wasxfail")
    if is_skip and os.environ.get("CI") and (reason := _reason(report)) != NO_CAPTURES:
        report.outcome, report.longrepr = "failed", f"In CI a skip is a failure: {reason}"
    return report


pytest_make_collect_report = pytest_runtest_makereport  # a whole file can be skipped too


def pytest_unconfigure(config):
    """Later than pytest's own summary, so that this line is the last."""
    terminal = config.pluginmanager.get_plugin("terminalreporter")
    if not (skipped := terminal and terminal.stats.get("skipped")):
        return
    remedies = {reason: _REMEDY.search(reason) for reason in map(_reason, skipped)}
    commands = sorted({found[1] for found in remedies.values() if found})
    others = sorted(" ".join(reason.split()) for reason, found in remedies.items() if not found)
    parts = [f"{len(skipped)} skipped", *others]
    parts += ["To get what is missing, run: " + " && ".join(commands)] * bool(commands)
    terminal.write_line(". ".join(parts))
