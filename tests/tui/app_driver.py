"""Uses the app as a person does, and reads its screen. The screenshots and benchmark use it too."""

import asyncio
import csv
import functools
import io
import json
import re
import shlex
import time
from contextlib import asynccontextmanager, redirect_stdout

from textual import events

from ttc.cli import main, tui
from ttc.quantities import PARAMETERS
from ttc.tui.subject import parse_flags

SMALL, LARGE = (80, 24), (200, 60)
PATIENCE = 60
"""Seconds. Nothing waits this long unless it is broken."""

_KEY_NAMES = {"?": "question_mark", "-": "minus", ".": "full_stop"}


def in_event_loop(test):
    @functools.wraps(test)
    def run(*args, **kwargs):
        asyncio.run(test(*args, **kwargs))

    return run


@asynccontextmanager
async def opened(*flags, size=SMALL, wait=True):
    app = tui.app_from(parse_flags(tui.add_arguments, ["--seed", "1", *map(str, flags)]))
    async with app.run_test(size=size, notifications=True) as pilot:
        user = User(app, pilot)
        if wait:
            await user.settle()
        yield user


class User:
    def __init__(self, app, pilot):
        self.app, self.pilot = app, pilot

    @property
    def model(self):
        return self.app.main.session.model

    def strips(self):
        return self.app.screen._compositor.render_strips()

    @property
    def text(self):
        return "\n".join(strip.text for strip in self.strips())

    @property
    def status(self):
        return self.app.main.query_one("#status").render_line(0).text

    def rows(self):
        """The cells of every table row on the screen."""
        lines = (re.search(r"[|>](?=[^|>]*\|)([^|>]*[|>].*)\|", line) for line in self.view_lines())
        return [[cell.strip() for cell in re.split("[|>]", row[1])] for row in lines if row]

    def row(self, first):
        return next(row for row in self.rows() if row[0] == first)

    def view_lines(self):
        left = self.app.main.view.region.x
        return [strip.crop(left).text for strip in self.strips()]

    async def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, f"gave up waiting at:\n{self.text}"
            await asyncio.sleep(0.01)

    async def see(self, words):
        await self.until(lambda: words in self.text)

    async def catch_up(self):
        """Until the messages that are under way, and those that they cause, have been handled."""
        for _ in range(2):
            if self.app.return_code is None:
                await self.pilot.pause(0)
            await self.until(lambda: self.app.key_queue.is_idle or self.app.return_code is not None)

    async def settle(self):
        await self.catch_up()
        await self.until(lambda: not self.app.main.is_busy and "working" not in self.status)
        await self.catch_up()

    async def press(self, *keys, wait=True):
        # Pilot.press waits for an idle processor: a second a key, while the engine is at work.
        for key in keys:
            self.app.post_message(
                events.Key(_KEY_NAMES.get(key, key), key if len(key) == 1 else None)
            )
        await self.catch_up()
        if wait:
            await self.settle()

    async def click(self, words, *, times=1):
        """On the first place where the screen shows these words."""
        await self.see(words)
        y, line = next((y, s.text) for y, s in enumerate(self.strips()) if words in s.text)
        await self.pilot.click(offset=(line.index(words) + len(words) // 2, y), times=times)
        await self.settle()

    async def set(self, name, value, *, wait=True):
        panel, names = self.app.main.query_one("ParameterPanel"), list(PARAMETERS)
        panel.focus()
        steps = names.index(name) - names.index(panel.parameter.name)
        await self.press(*["down"] * steps, *["up"] * -steps, wait=False)
        await self.press("enter", *str(value), "enter", wait=wait)

    async def fill(self, **fields):
        """Fields of the open dialog, by id; typing long paths key by key would be slow."""
        for name, value in fields.items():
            screen = self.app.screen
            field = screen.query("#" + name) or screen.query("#" + name.replace("_", "-"))
            field.first().value = str(value)
            await self.catch_up()

    async def give_file(self, key, path):
        await self.press(key, wait=False)
        self.app.screen.query_one("Input").value = str(path)
        await self.press("enter")

    async def write_file(self, key, path):
        await self.give_file(key, path)
        await self.until(lambda: path.exists() and len(self.app.workers) == 1)

    async def commands(self):
        """The arguments of each command that the app offers for its view."""
        await self.press("c", wait=False)
        lines = self.app.screen.words.split("\n\n")
        await self.press("escape")
        return [shlex.split(line)[1:] for line in lines]


def output_of(arguments):
    """What `ttc` prints as JSON."""
    with redirect_stdout(io.StringIO()) as printed:
        assert main([*map(str, arguments), "--format", "json"]) == 0
    return json.loads(printed.getvalue())


def csv_columns(path):
    with path.open(newline="") as file:
        return {name: cells for name, *cells in zip(*csv.reader(file), strict=True)}
