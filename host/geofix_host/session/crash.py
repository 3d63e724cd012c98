"""Telling from a board's console that its program has died."""

import re

_TRACEBACK = "Traceback (most recent call last):"
_PROMPT_AT_THE_END = re.compile(r"\nMicroPython .*\n(Type .*\n)?>>> \Z")
_SIGNS_OF_A_REPL = (">>> ", "\x04")


def fatal_traceback(output: str) -> str | None:
    """The traceback that has just dropped the board to its prompt, if one has."""
    output = output.replace("\r\n", "\n")
    if not (prompt := _PROMPT_AT_THE_END.search(output)):
        return None
    _, heading, rest = output[: prompt.start()].rpartition(_TRACEBACK)
    was_typed = any(sign in rest for sign in _SIGNS_OF_A_REPL)
    return heading + rest if heading and not was_typed else None
