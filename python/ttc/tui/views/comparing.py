"""What the Metrics and Delay views share: a pinned model and a simulation beside the exact one."""

from collections.abc import Callable
from functools import partial
from typing import Any, Generic, TypeVar

from ttc.model import Model, Progress
from ttc.quantities import PARAMETERS
from ttc.simulation import DEFAULT_TRAJECTORIES
from ttc.terminal.tables import number
from ttc.tui.lines import Line, wrapped
from ttc.tui.session import Session
from ttc.tui.tasks import Run, Task
from ttc.tui.views.base import View
from ttc.tui.widgets.key_bar import Key

Exact = TypeVar("Exact")
Simulated = TypeVar("Simulated")


class ComparingView(View, Generic[Exact, Simulated]):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.exact: Task[Exact] = self.new_task()
        self.pinned: Task[Exact] = self.new_task()
        self.simulated: Task[Simulated] = self.new_task()

    def solve(self, model: Model, progress: Progress) -> Exact:
        raise NotImplementedError

    def simulate(self, model: Model, progress: Progress) -> Simulated:
        raise NotImplementedError

    def request(self) -> None:
        session = self.session
        self._want(self.exact, session.model, self.solve)
        self._want(self.pinned, session.pinned.model if session.pinned else None, self.solve)
        self._want(self.simulated, session.model if session.is_simulated else None, self.simulate)

    def actions(self) -> list[Key]:
        session = self.session
        pin = "Pin this model to compare against, or let it go"
        simulate = f"Add {DEFAULT_TRAJECTORIES:,} simulated runs, or take them away"
        return [
            Key("k", "Unpin" if session.pinned else "Pin", session.toggle_pin, pin),
            Key("u", "Simulate", session.toggle_simulation, simulate, session.is_simulated),
        ]

    def commands(self) -> list[list[str]]:
        session, flags = self.session, self.session.subject.flags()
        commands = [["solve", *flags]]
        if session.is_simulated:
            commands.append(["simulate", *flags, "--seed", str(session.seed)])
        if session.pinned:
            commands.append(["solve", *session.pinned.flags()])
        return commands

    def provenance(self) -> dict[str, Any]:
        """What an export says about its other columns."""
        session, details = self.session, dict[str, Any]()
        if session.is_simulated:
            details |= {"seed": session.seed, "trajectories": DEFAULT_TRAJECTORIES}
        return details | ({"pinned": self._pinned_differences()} if session.pinned else {})

    def captions(self, width: int) -> list[Line]:
        lines = []
        if self.session.pinned:
            lines += wrapped(f"Pinned: {self._pinned_differences()}", width, "yellow")[:2]
        for name, task in (("Pinned", self.pinned), ("Simulation", self.simulated)):
            if task.error:
                lines += wrapped(f"{name}: {task.error}", width, "bold red")
        return lines

    def _pinned_differences(self) -> str:
        assert self.session.pinned
        pinned, model = self.session.pinned.model, self.session.model
        names = [name for name in PARAMETERS if getattr(pinned, name) != getattr(model, name)]
        parts = [f"{name}={number(getattr(pinned, name))}" for name in names]
        if pinned._key()[len(PARAMETERS) :] != model._key()[len(PARAMETERS) :]:
            parts.append(pinned.origin or "other profiles")
        return ", ".join(parts) or "the same; now change a parameter"

    def _want(
        self, task: Task[Any], model: Model | None, work: Callable[[Model, Progress], Any]
    ) -> None:
        if model is None:
            task.drop()
        else:
            task.want(model, partial(_run, work, model), start=self.is_open)


def _run(work: Callable[[Model, Progress], Any], model: Model, run: Run[Any]) -> Any:
    return work(model, run.progress)
