"""What all the views share."""

from collections.abc import Callable
from dataclasses import dataclass, field

from ttc.model import Model
from ttc.simulation import checked_seed
from ttc.tui.subject import Subject


@dataclass
class Session:
    subject: Subject
    ascii_only: bool = False
    seed: int = field(default_factory=lambda: checked_seed(None) % 1_000_000)
    pinned: Subject | None = None
    is_simulated: bool = False
    listeners: list[Callable[[], None]] = field(default_factory=list)

    @property
    def model(self) -> Model:
        return self.subject.model

    def adopt(self, subject: Subject) -> None:
        self.subject = subject
        self._announce()

    def edit(self, **changes: float) -> None:
        """Raises InputError, and changes nothing, if the result is not a valid model."""
        self.adopt(self.subject.edited(**changes))

    def toggle_pin(self) -> None:
        self.pinned = None if self.pinned else self.subject
        self._announce()

    def toggle_simulation(self) -> None:
        self.is_simulated = not self.is_simulated
        self._announce()

    def _announce(self) -> None:
        for listener in self.listeners:
            listener()
