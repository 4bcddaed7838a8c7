"""What every view does: keep its results in step with the session, and say when they are not."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.message import Message
from textual.widget import Widget

from ttc.errors import InputError
from ttc.files.documents import Document
from ttc.files.export import Columns
from ttc.tui.lines import Line, line, wrapped
from ttc.tui.session import Session
from ttc.tui.tasks import GRACE_SECONDS, Task
from ttc.tui.widgets.key_bar import Key, KeyBar
from ttc.tui.widgets.picture import Picture

T = TypeVar("T")

ROOMY_HEIGHT = 40
"""From this many rows, a view shows its chart and its table together."""


@dataclass(frozen=True)
class Export:
    columns: Columns
    document: Document


class View(Vertical):
    TITLE: ClassVar[str]

    class StatusChanged(Message):
        pass

    def __init__(self, session: Session) -> None:
        super().__init__(id=self.TITLE.lower())
        self.session = session
        self.tasks: list[Task[Any]] = []
        """The first is the one without which the view has nothing to show."""
        self.is_open = False
        self._key_bar = KeyBar()
        session.listeners.append(self.sync)

    def body(self) -> ComposeResult:
        yield Picture(self.draw)

    def draw(self, width: int, height: int) -> list[Line]:
        raise NotImplementedError

    def request(self) -> None:
        """Tell each task what is wanted now."""
        raise NotImplementedError

    def actions(self) -> list[Key]:
        raise NotImplementedError

    def commands(self) -> list[list[str]]:
        """The arguments of the `ttc` commands that give what the view shows."""
        raise NotImplementedError

    def export(self) -> Export:
        raise NotImplementedError

    def first_focus(self) -> Widget | None:
        """What gets the arrow keys as the view opens; None is the parameters."""
        return None

    def compose(self) -> ComposeResult:
        yield from self.body()
        yield self._key_bar

    def on_resize(self) -> None:
        self.redraw()

    def new_task(self, on_result: Callable[[], None] | None = None) -> Task[Any]:
        task: Task[Any] = Task(self.call_later, on_result or self.redraw, self._report)
        self.tasks.append(task)
        return task

    def sync(self) -> None:
        self.request()
        if not self.is_open:
            return
        main = self.tasks[0]
        if main.is_stale and main.is_busy and main.latest is not None and not main.is_overdue:
            # Most results come within a frame. The status marks the wait; dimming would flicker.
            self._report()
            self._watch_for_delay()
        else:
            self.redraw()

    def redraw(self) -> None:
        if self.is_open:
            self._key_bar.show(self.actions())
            for picture in self.query(Picture):
                picture.redraw()
            self._report()
            self._watch_for_delay()

    def stop(self) -> None:
        for task in self.tasks:
            task.stop()
        self.redraw()

    def resume(self) -> None:
        for task in self.tasks:
            task.resume()
        self.sync()

    @property
    def is_busy(self) -> bool:
        return any(task.is_busy for task in self.tasks)

    @property
    def has_colour(self) -> bool:
        return self.app.console.color_system in ("256", "truecolor") and not self.app.no_color

    @property
    def needs_markers(self) -> bool:
        """Whether curves must be told apart by their characters."""
        return self.session.ascii_only or self.app.no_color

    def status(self) -> str:
        if shares := [task.share for task in self.tasks if task.is_busy]:
            return f"working {min(shares):.0%}; esc stops" if min(shares) else "working"
        return "stopped; r runs again" if any(task.is_stopped for task in self.tasks) else ""

    def notice(self, task: Task[Any], width: int) -> list[Line]:
        """What to show in place of a task's result, if there is none to show."""
        if task.error:
            return wrapped(task.error, width, "bold red")
        if task.is_stopped and task.is_stale:
            return wrapped("Stopped. Press r to run again.", width)
        return wrapped("Working...", width, "dim") if task.latest is None else []

    def dimmed(self, task: Task[Any], lines: list[Line]) -> list[Line]:
        """Lines of an old result that has been slow to replace lose their colours."""
        if not task.is_overdue:
            return lines
        return [line("".join(part.text for part in each), "dim") for each in lines]

    def finished(self, task: Task[T]) -> T:
        """The result, for a file."""
        if (result := task.result) is None:
            raise InputError(task.error or "The result is not complete; let it finish first.")
        return result

    def _watch_for_delay(self) -> None:
        if any(task.is_stale and not task.is_overdue for task in self.tasks):
            self.set_timer(1.2 * GRACE_SECONDS, self._redraw_if_overdue)

    def _redraw_if_overdue(self) -> None:
        if any(task.is_overdue for task in self.tasks):
            self.redraw()

    def _report(self) -> None:
        self.post_message(self.StatusChanged())
