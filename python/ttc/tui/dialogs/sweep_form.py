"""Setting up a sweep."""

from textual.app import ComposeResult
from textual.widgets import Input, Select, Static

from ttc.errors import InputError
from ttc.files.cells import parse_number
from ttc.model import Model
from ttc.quantities import METRICS, PARAMETERS, find_parameter
from ttc.simulation import checked_count, checked_seed
from ttc.sweeps import METHODS, TRAJECTORIES_PER_POINT
from ttc.tui.dialogs.form import Form, entry, menu, row
from ttc.tui.sweep_request import SweepRequest

_RANGE = ("first", "last", "count")

_SUGGESTED = {
    "length": "log:30:1000:15",
    "initiation_rate": "log:0.01:100:17",
    "ribosome_rate": "3:27:25",
    "rnap_rate": "3:27:25",
    "push_energy": "0:5:21",
    "binding_rate": "log:0.01:1000:16",
    "binding_energy": "-2:10:25",
    "interaction_range": "0:100:21",
    "protection_range": "0:100:21",
}


class SweepForm(Form[SweepRequest]):
    def __init__(self, request: SweepRequest, model: Model, seed: int) -> None:
        super().__init__("Sweep", "Run")
        self._request, self._model, self._seed = request, model, seed
        texts = [axis.partition("=") for axis in request.vary]
        given = [(find_parameter(name).name, values) for name, _, values in texts]
        self._axes = dict(zip("xy", [*given, ("", "")], strict=False))

    def body(self) -> ComposeResult:
        request = self._request
        for axis, (name, values) in self._axes.items():
            fields = _fields(values)
            yield row(
                "Across" if axis == "x" else "Up",
                menu(axis, name, PARAMETERS, None if axis == "x" else "nothing: draw a curve"),
                menu(f"{axis}-scale", fields["scale"], ["linear", "log", "list"]),
            )
            first, last, count = (entry(f"{axis}-{part}", fields[part]) for part in _RANGE)
            yield row("", "from", first, "to", last, "points", count).add_class(f"{axis}-range")
            listed = entry(f"{axis}-list", fields["list"], "as in 4, 8, 40")
            yield row("", "values", listed).add_class(f"{axis}-listed")
            yield Static()
        yield row("Metric", menu("metric", request.metric, METRICS))
        yield row("Method", menu("method", request.method, METHODS))
        count_entry = entry("trajectories", str(request.trajectories or TRAJECTORIES_PER_POINT))
        seed = entry("seed", str(self._seed if request.seed is None else request.seed))
        yield row("", "trajectories", count_entry, "seed", seed).add_class("simulated")

    def on_mount(self) -> None:
        self._show_what_applies()

    def on_select_changed(self, event: Select.Changed) -> None:
        axis, name = event.select.id, str(event.value)
        if axis in ("x", "y") and name != self._axes[axis][0]:
            self._axes[axis] = name, _suggestion(name)
            for part, value in _fields(self._axes[axis][1]).items():
                field = self.query_one(f"#{axis}-{part}")
                assert isinstance(field, Input | Select)
                field.value = value
        self._show_what_applies()

    def answer(self) -> SweepRequest:
        vary = tuple(self._axis_text(axis) for axis in self._axes if self.value(axis))
        count = seed = None
        if self.value("method") != "exact":
            count = checked_count(self._whole("trajectories"))
            seed = checked_seed(self._whole("seed")) if self.value("seed") else self._seed
        request = SweepRequest(vary, self.value("metric"), self.value("method"), count, seed)
        points = request.plan(self._model, (request.metric,)).points
        with points.naming_errors():
            points.engines()
        return request

    def _whole(self, name: str) -> int:
        text = self.value(name)
        if text.isdecimal():
            return int(text)
        if (value := parse_number(text)) is None or not float(value).is_integer() or "," in text:
            raise InputError(f"{name} must be a whole number; got {text!r}")
        return int(value)

    def _axis_text(self, axis: str) -> str:
        name, scale = self.value(axis), self.value(f"{axis}-scale")
        if scale == "list":
            return f"{name}={','.join(self.value(f'{axis}-list').replace(',', ' ').split())}"
        parts = [self.value(f"{axis}-{part}") for part in _RANGE]
        return f"{name}={':'.join(['log'] * (scale == 'log') + parts)}"

    def _show_what_applies(self) -> None:
        for axis in self._axes:
            is_used, is_listed = bool(self.value(axis)), self.value(f"{axis}-scale") == "list"
            self.query_one(f"#{axis}-scale").display = is_used
            self.query_one(f".{axis}-range").display = is_used and not is_listed
            self.query_one(f".{axis}-listed").display = is_used and is_listed
        self.query_one(".simulated").display = self.value("method") != "exact"


def _suggestion(name: str) -> str:
    is_switch = name in PARAMETERS and PARAMETERS[name].kind is bool
    return "false,true" if is_switch else _SUGGESTED.get(name, "log:0.01:10:13")


def _fields(values: str) -> dict[str, str]:
    parts = values.split(":")
    if len(parts) == 1:
        return {"scale": "list", "list": values, **dict.fromkeys(_RANGE, "")}
    scale = "log" if len(parts) == 4 else "linear"
    return {"scale": scale, "list": "", **dict(zip(_RANGE, parts[-3:], strict=True))}
