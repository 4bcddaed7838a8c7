import math
from pathlib import Path

import pytest

import ttc
from ttc.files.export import csv_pieces
from ttc.files.writing import replacing

EXPECTED = ttc.Model(ribosome_rate=12.5, length=100, bound_protects=True)
RELEASED = Path(__file__).parent / "data" / "format_1"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.toml", "ribosome_rate = 12.5\r\nlength = 100\r\nbound_protects = true\r\n"),
        ("a.toml", "# mine\n[model]\nRibosome-Rate = 12.5\nL = 1e2\nbound_protects = true\n"),
        ("a.toml", "ribosome_rate = 12,5\nlength = 100\nbound_protects = TRUE\n"),
        ("a.txt", "p =\u00a012.5\nL = 100\nbound_protects = 'yes'\n"),
        ("a.json", '{"ribosome_rate": "12,5", "LENGTH": 100, "bound_protects": true}'),
        ("a.csv", "Run 3;\r\n\r\nName;Value\r\nribosome_rate;12,5\r\nL;100\r\nbound_protects;TRUE"),
        ("a.csv", "Ribosome rate (codons/s),12.5\nlength,100\nbound_protects,true\n"),
        ("a.csv", "ribosome_rate,length,bound_protects\n12.5,100,1\n"),
    ],
)
def test_parameter_files_as_people_save_them(tmp_path, name, text, encoding):
    (tmp_path / name).write_bytes(text.encode(encoding))
    assert ttc.Model.load(tmp_path / name) == EXPECTED


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.toml", "ribosome_rat = 12", "did you mean ribosome_rate"),
        ("a.toml", "rnap_profil = [1, 2]", "did you mean rnap_profile"),
        ("a.toml", "p = 12\nribosome_rate = 13", "set twice"),
        ("a.toml", "p = fast", "ribosome_rate must be .* 'fast'"),
        ("a.toml", "", "sets no parameter"),
        ("a.toml", "p = [1", "not valid TOML"),
        ("a.toml", "L = 1,000", "write 1 or 1000"),
        ("a.toml", "p = -1", r"a\.toml: ribosome_rate must be"),
        ("a.toml", "p = [1]", "ribosome_rate must be"),
        ("a.toml", "format_version = 2", "upgrade ttc"),
        ("a.json", '{"p": 1, "p": 2}', "set twice"),
        ("a.json", "[1]", "names and values"),
        ("a.json", '{"p": 1', "not valid JSON"),
        ("a.csv", "p,fast\nq,3", "p"),
        ("a.csv", "p,q\n1,2\n3,4", "one value for p"),
    ],
)
def test_bad_parameter_files(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(ttc.InputError, match=message):
        ttc.Model.load(tmp_path / name)


@pytest.mark.parametrize("name", ["a.toml", "a.json"])
def test_a_saved_model_reopens_whole(tmp_path, name):
    model = ttc.Model(
        length=3,
        ribosome_rate=1 / 3,
        binding_energy=math.inf,
        pause_profile=[0, 1e-9, 2],
        origin='"α\\" [b]🧬\x1b\x7f',
    )
    model.save(tmp_path / name)
    reopened = ttc.Model.load(tmp_path / name)
    assert (reopened, reopened.origin) == (model, model.origin)


def test_a_failed_write_leaves_the_old_file(tmp_path):
    target = tmp_path / "a.csv"
    target.write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(target) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_text_in_a_csv_is_never_a_formula_or_an_escape():
    columns = {"name": ["=SUM(A1)", "-x", "a\x1b[31m"], "value": [-1.0, math.nan, 2.0]}
    lines = "".join(csv_pieces(columns, {"model": {}})).splitlines()
    assert lines[1:] == ["'=SUM(A1),-1.0,", "'-x,,", "a\\x1b[31m,2.0,"]


@pytest.mark.parametrize("name", ["model.toml", "model.json", "sweep.npz", "sweep.json"])
def test_format_1_models_still_open(name):
    model = ttc.Model.load(RELEASED / name)
    assert model == ttc.Model(length=3, binding_energy=math.inf, rnap_profile=[1, 2, 0.5])


@pytest.mark.parametrize("suffix", [".npz", ".json"])
def test_format_1_results_still_open(suffix):
    exact, simulated, scan = (
        ttc.load(RELEASED / f"{name}{suffix}") for name in ("sweep", "simulated_sweep", "scan")
    )
    solution = ttc.solve(exact.model.replace(ribosome_rate=20, interaction_range=1))
    assert exact["delay"][1, 0] == pytest.approx(solution.delay)
    assert exact.delay_pdf[1, 0] == pytest.approx(solution.delay_pdf(exact.delay_times))
    assert (simulated.seed, simulated.trajectories) == (1, 1000)
    assert abs(simulated["delay"][1, 0] - solution.delay) < 4 * simulated.stderr["delay"][1, 0]
    assert scan["name"].tolist() == ["lacZ"]
    assert scan["coupling"][0] == pytest.approx(ttc.solve(ttc.example_gene("lacZ")).coupling)
