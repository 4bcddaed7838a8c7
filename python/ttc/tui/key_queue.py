"""Keys handled strictly one after another.

Textual sends each key to whatever has the focus as it arrives. In a burst, such as a slow
connection delivers, a key would overtake the one that moves the focus or opens a dialog.
"""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from textual import events
from textual.app import App
from textual.screen import Screen

_LONGEST_WAIT = 1.0
"""Seconds. A widget that is being removed may never answer."""


class KeyQueue:
    def __init__(self, app: App[Any]) -> None:
        self._app = app
        self._keys: asyncio.Queue[events.Key] = asyncio.Queue()
        self._released: events.Key | None = None

    @property
    def is_idle(self) -> bool:
        return self._released is None and self._keys.empty()

    def holds_back(self, event: events.Event) -> bool:
        if not isinstance(event, events.Key):
            return False
        if event.is_forwarded or event is self._released:
            return self._screen is None
        self._keys.put_nowait(event)
        return True

    async def run(self) -> None:
        app = self._app
        while True:
            self._released = await self._keys.get()
            if (screen := self._screen) is None:
                return
            route = (app.focused or screen).ancestors_with_self
            app.post_message(self._released)
            # The key rises along the route, and then so does any message that it caused.
            for node in [app, *route, *route]:
                if node is app or self._screen is screen:
                    await _turn(node.call_later)
            if (new := self._screen) is not None and new is not screen:
                await _turn(new.call_after_refresh)
            self._released = None

    @property
    def _screen(self) -> Screen[Any] | None:
        """None once the app is closing."""
        stack = self._app.screen_stack
        return stack[-1] if stack and self._app.return_code is None else None


async def _turn(schedule: Callable[[Callable[[], None]], bool]) -> None:
    reached = asyncio.Event()
    if schedule(reached.set):
        with suppress(TimeoutError):
            async with asyncio.timeout(_LONGEST_WAIT):
                await reached.wait()
