"""The Storm model checker, on the chain as a PRISM CTMC that stops when the RNAP finishes.

The time covers building the states and checking both properties, but not parsing the text.
Its default solver, which is sound to 1e-6, was also the fastest of those tried.
"""

import math
import tempfile
from pathlib import Path
from typing import Any

import stormpy
from protocol import Reply, Request, Values, serve, site_rates, time_solver, unbinding_rate

PROPERTIES = {"coupling": "P=? [F n=L & a]", "transcription_time": "T=? [F n=L]"}


def lookup(site: str, rates: list[float], first: int, last: int) -> str:
    """The rate at a site as a binary search, since the language has no arrays."""
    if len(set(rates[first : last + 1])) == 1:
        return repr(rates[first])
    middle = (first + last) // 2
    low, high = lookup(site, rates, first, middle), lookup(site, rates, middle + 1, last)
    return f"({site}<={middle} ? {low} : {high})"


def prism_text(model: dict[str, Any]) -> str:
    length, reach = model["length"], model["interaction_range"]

    def rate(kind: str, site: str) -> str:
        return lookup(site, site_rates(model, kind), 1, length)

    push = math.exp(model["push_energy"])
    return f"""ctmc
const int L = {length};
module chain
  m : [0..L] init 0;
  n : [1..L] init 1;
  a : bool init false;
  b : bool init false;
  [] n<L & m=0 -> {model["initiation_rate"]!r} : (m'=1);
  [] n<L & m>0 & m<n -> {rate("ribosome", "m")} : (m'=m+1);
  [] n<L & !b & !(a & n-m={reach}) -> {rate("rnap", "n")} : (n'=n+1);
  [] n<L & !a & m>0 & n-m<={reach} -> {model["binding_rate"]!r} : (a'=true);
  [] n<L & a -> {unbinding_rate(model)!r} : (a'=false);
  [] n<L & !b -> {rate("pause", "n")} : (b'=true);
  [] n<L & b -> {rate("resume", "n")} * (m=n ? {push!r} : 1) : (b'=false);
endmodule
"""


def answer(request: Request) -> Reply:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "chain.prism")
        path.write_text(prism_text(request["model"]))
        program = stormpy.parse_prism_program(str(path), prism_compatibility=True)
    properties = stormpy.parse_properties(";".join(PROPERTIES.values()), program)

    def solve() -> Values:
        chain = stormpy.build_model(program, properties)
        results = (stormpy.model_checking(chain, p, only_initial_states=True) for p in properties)
        values = (result.get_value(chain.initial_states[0]) for result in results)
        return dict(zip(PROPERTIES, values, strict=True))

    return time_solver(solve, request)


serve(answer)
