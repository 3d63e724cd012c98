"""Where fixes go. An output has `on_fix(fix)`, and may have `tick()` and `close()`."""
