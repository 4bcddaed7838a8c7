"""The terminal app. Open it with `ttc tui` or `python -m ttc.tui`."""
