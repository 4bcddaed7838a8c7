"""The parameters of one gene's chain."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Protocol, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ttc import _core
from ttc.errors import suggestion
from ttc.quantities import PARAMETERS, PROFILES

Floats: TypeAlias = NDArray[np.float64]

Progress: TypeAlias = Callable[[float], object]
"""Called with the share done, on the calling thread. If it raises, the work stops."""


def _default(name: str) -> Any:
    return PARAMETERS[name].default


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Model:
    """A gene, and the rates of the ribosome and the RNAP on it. Immutable, and checked when made.

    docs/model.md lists the fields, with their symbols, units and ranges. A profile holds one
    multiplier of its rate for each site; entry i is site i + 1. `origin` says which gene and rate
    tables the model came from. It travels into every result, and plays no part in equality.
    """

    length: int = _default("length")
    initiation_rate: float = _default("initiation_rate")
    ribosome_rate: float = _default("ribosome_rate")
    rnap_rate: float = _default("rnap_rate")
    pause_rate: float = _default("pause_rate")
    resume_rate: float = _default("resume_rate")
    push_energy: float = _default("push_energy")
    binding_rate: float = _default("binding_rate")
    binding_energy: float = _default("binding_energy")
    interaction_range: int = _default("interaction_range")
    protection_range: int = _default("protection_range")
    bound_protects: bool = _default("bound_protects")
    push_needs_binding: bool = _default("push_needs_binding")
    termination_rate: float = _default("termination_rate")
    ribosome_profile: Floats | None = None
    rnap_profile: Floats | None = None
    pause_profile: Floats | None = None
    resume_profile: Floats | None = None
    origin: str | None = None

    if TYPE_CHECKING:

        @property
        def _engine(self) -> _core.Model: ...

    def __post_init__(self) -> None:
        values = vars(self)
        origin = values.pop("origin")
        if not isinstance(origin, str | None):
            raise TypeError(f"origin must be text or None; got {origin!r}")
        engine = _core.Model(**values)
        for name in PROFILES:
            if values[name] is not None:
                # An array over bytes cannot be made writable again.
                values[name] = np.frombuffer(_core._floats(values[name], name).tobytes())
        values.update(engine.scalars(), origin=origin, _engine=engine)

    def replace(self, **changes: Any) -> Self:
        """A copy with these fields changed. A new length or profile drops `origin`."""
        for name in changes.keys() - _FIELDS:
            raise TypeError(f"Model has no field {name!r}; {suggestion(name, _FIELDS)}".strip("; "))
        if changes.get("length", self.length) != self.length or changes.keys() & PROFILES:
            changes.setdefault("origin", None)
        return type(self)(**(self._fields() | changes))

    def to_dict(self) -> dict[str, Any]:
        """The fields as plain values, for `Model(**fields)`. Those that are None are left out."""
        return {
            name: value.tolist() if name in PROFILES else value
            for name, value in self._fields().items()
            if value is not None
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a parameter file: JSON if the name ends in .json, and TOML otherwise."""
        from ttc.files.parameters import write_parameters

        write_parameters(path, self)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Model":
        """Read a parameter file (TOML, JSON or a table), or the model of a JSON result."""
        from ttc.files.parameters import read_model

        return read_model(path)

    def _fields(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _FIELDS}

    def _changes(self) -> Iterator[tuple[str, float]]:
        """The scalar parameters that differ from their defaults."""
        for name, parameter in PARAMETERS.items():
            if getattr(self, name) != parameter.default:
                yield name, getattr(self, name)

    def _key(self) -> tuple[object, ...]:
        profiles = (getattr(self, name) for name in PROFILES)
        return (
            *(getattr(self, name) for name in PARAMETERS),
            *(None if profile is None else (profile + 0.0).tobytes() for profile in profiles),
        )

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Model) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self._fields(),)

    def __repr__(self) -> str:
        parts = [f"{name}={value!r}" for name, value in self._changes()]
        parts += [
            f"{name}=<{self.length} values>" for name in PROFILES if getattr(self, name) is not None
        ]
        if self.origin:
            parts.append(f"origin={self.origin!r}")
        return f"Model({', '.join(parts)})"


_FIELDS = tuple(field.name for field in fields(Model))


def _unpickle(values: dict[str, Any]) -> Model:
    return Model(**values)


class GeneLike(Protocol):
    def to_model(self) -> Model: ...


def as_model(model: Model | GeneLike) -> Model:
    """A `model` argument, which may also be a gene."""
    if isinstance(model, Model):
        return model
    if callable(getattr(model, "to_model", None)):
        return model.to_model()
    raise TypeError(f"model must be a ttc.Model or a gene; got {type(model).__name__}")
