"""How soon the app answers, through a real pseudo-terminal: python benchmarks/app_latency.py

A change is timed from the key's bytes going in to the new result's digits coming out.
Needs a Unix system.
"""

import fcntl
import os
import pty
import re
import select
import statistics
import struct
import subprocess
import sys
import termios
import time

from timing import format_seconds, hardware, markdown_table

import ttc
from ttc.terminal.tables import number

RIGHT, LEFT = b"\x1b[C", b"\x1b[D"
RATES = [15 + 0.5 * step for step in range(11)]
"""What the default rate becomes, key by key."""

KEY_REPEAT = 1 / 30
_ESCAPES = re.compile(rb"\x1b\[[0-9;?<>=]*[ -/]*[@-~]")


class Terminal:
    def __init__(self, columns, rows, *flags):
        self.end, other = pty.openpty()
        fcntl.ioctl(other, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))
        environment = {k: v for k, v in os.environ.items() if k not in ("COLUMNS", "LINES")}
        self.process = subprocess.Popen(
            [sys.executable, "-m", "ttc.tui", *flags],
            stdin=other,
            stdout=other,
            stderr=other,
            env=environment | {"TERM": "xterm-256color", "COLORTERM": "truecolor"},
        )
        os.close(other)

    def read(self, seconds):
        """What the app writes in this time."""
        output, deadline = b"", time.perf_counter() + seconds
        while (left := deadline - time.perf_counter()) > 0:
            if select.select([self.end], [], [], left)[0]:
                try:
                    output += os.read(self.end, 1 << 16)
                except OSError:  # The app has gone.
                    break
        return output

    def time_until(self, keys, text):
        start, output = time.perf_counter(), b""
        os.write(self.end, keys)
        while text.encode() not in _ESCAPES.sub(b"", output):
            if time.perf_counter() - start > 30:
                self.process.kill()
                raise TimeoutError(f"the app never showed {text!r}")
            output += self.read(0.001)
        return time.perf_counter() - start

    def quit(self):
        start = time.perf_counter()
        os.write(self.end, b"q")
        while self.process.poll() is None:
            self.read(0.001)
        os.close(self.end)
        return time.perf_counter() - start


def shown(view, rate):
    solution = ttc.solve(ttc.Model(ribosome_rate=rate))
    return f"mean {number(solution.delay, 4)} s" if view == "Delay" else number(solution.coupling)


def changes(view, size):
    """Each key's latency, and the share of a held key's values that reach the screen."""
    texts = [shown(view, rate) for rate in RATES]
    terminal = Terminal(*size)
    terminal.time_until(b"", shown("Delay", RATES[0]))
    os.write(terminal.end, view[0].lower().encode())
    terminal.read(0.5)
    moves = [(RIGHT, text) for text in texts[1:]] + [(LEFT, text) for text in texts[-2::-1]]
    latencies = []
    for key, text in moves * 2:
        latencies.append(terminal.time_until(key, text))
        terminal.read(0.1)
    output = b""
    for key, _ in moves[: len(RATES) - 1]:
        os.write(terminal.end, key)
        output += terminal.read(KEY_REPEAT)
    output = _ESCAPES.sub(b"", output + terminal.read(0.1))
    terminal.quit()
    return latencies, statistics.mean(text.encode() in output for text in texts[1:])


def quitting():
    terminal = Terminal(80, 24, "--length", "20000")
    terminal.time_until(b"", "Quit")
    terminal.time_until(b"s", "Set up")
    terminal.time_until(b"", "esc stops")
    return terminal.quit()


def main():
    rows = []
    for size in [(80, 24), (200, 60)]:
        for view in ("Delay", "Metrics"):
            latencies, held = changes(view, size)
            times = map(format_seconds, [statistics.median(latencies), max(latencies)])
            rows.append([view, "{}×{}".format(*size), *times, f"{held:.0%}"])
    print(markdown_table(["view", "size", "median", "worst of 40", "shown, key held"], rows))
    print(f"\nQuitting during a long sweep: {format_seconds(quitting())}\n{hardware()}")


if __name__ == "__main__":
    main()
