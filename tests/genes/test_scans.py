from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from gene_samples import random_gene, read_ecoli
from gene_samples import write as write

import ttc

SOURCES = {"codon_rates": "e_coli", "pause_motif": True}
MODEL = ttc.Model(ribosome_rate=18, termination_rate=0.05)


@pytest.fixture
def genes(write):
    random = np.random.default_rng(8)
    records = [f">g{i}\n{random_gene(random, n)}\n" for i, n in enumerate([2, 9, 40, 150, 77])]
    return ttc.read_genes(write("".join(records) + ">=odd\nATGAAATAA\n>bad\nATGA\n", "genes.fa"))


def assert_same(result, other):
    assert list(result.columns) == list(other.columns)
    for name, cells in result.columns.items():
        assert (cells.dtype, cells.tolist()) == (other[name].dtype, other[name].tolist())
    for name in "model", "skipped", "source", "rate_sources":
        assert getattr(result, name) == getattr(other, name)


def test_each_row_is_its_gene_solved_alone(genes, write):
    sources = SOURCES | {"initiation": write("gene,te\ng1,1\ng2,4\ng3,NA\nelsewhere,2\n")}
    result = ttc.scan(genes, MODEL, **sources)
    for row, gene in enumerate(genes):
        for metric, value in ttc.solve(gene.to_model(MODEL, **sources)).to_dict().items():
            assert result[metric][row] == pytest.approx(value, rel=1e-12)
        alone = ttc.scan([gene, genes[1]], MODEL, **sources)
        assert all(alone[name][0] == result[name][row] for name in result.columns)
    assert result["length"].tolist() == [2, 9, 40, 150, 77, 3]
    assert result["initiation_rate"].tolist() == [1, 0.5, 2, 1, 1, 1]
    assert result["initiation_source"].tolist()[:4] == ["default", "table", "table", "default"]
    assert [entry.name for entry in result.skipped] == ["bad"]
    assert result.rate_sources == (
        "codon rates e_coli; pause motif x4; initiation input.txt (efficiencies)"
    )


def test_the_mean_rates_are_those_of_the_free_machines(genes):
    """Each machine alone takes the time that its mean rate implies."""
    fast_rnap = ttc.Model(rnap_rate=1e9, pause_rate=0, binding_rate=0)
    result = ttc.scan(genes, fast_rnap, codon_rates="e_coli", metrics="translation_time")
    expected = 1 + (result["length"] - 1) / result["mean_ribosome_rate"]
    np.testing.assert_allclose(result["translation_time"], expected, rtol=1e-6)

    unaided = ttc.Model(push_energy=0, binding_rate=0)
    result = ttc.scan(genes, unaided, pause_motif=True, metrics="transcription_time")
    expected = (result["length"] - 1) / 30 * (1 + result["mean_pause_rate"] / 0.3)
    np.testing.assert_allclose(result["transcription_time"], expected, rtol=1e-9)


def test_a_gene_that_the_solver_refuses_is_skipped(genes):
    giant = ttc.Gene(name="giant", sequence="AAA" * 1_000_000)
    result = ttc.scan([giant, genes[1]], ttc.Model(initiation_rate=1e-4))
    assert (result["name"].tolist(), result.skipped[0].name) == (["g1"], "giant")


@pytest.mark.parametrize("suffix", [".npz", ".json"])
def test_a_saved_scan_reopens(genes, tmp_path, suffix):
    result = ttc.scan(genes, MODEL.replace(length=7), **SOURCES)
    result.save(tmp_path / f"scan{suffix}")
    assert_same(ttc.load(tmp_path / f"scan{suffix}"), result)


def test_exports(genes, tmp_path):
    pandas = pytest.importorskip("pandas")
    pytest.importorskip("xarray")
    result = ttc.scan(genes, **SOURCES)
    result.save(tmp_path / "scan.csv")
    table = pandas.read_csv(tmp_path / "scan.csv")
    np.testing.assert_allclose(table["delay"], result["delay"], rtol=1e-14)
    assert result.to_pandas()["delay"].tolist() == result["delay"].tolist()
    assert table["name"].iloc[-1] == "'=odd"
    assert "rate_sources=codon rates e_coli; pause motif x4" in table["provenance"][0]
    delay = result.to_xarray()["delay"]
    assert (delay.sel(name="g2"), delay.attrs["units"]) == (result["delay"][2], "s")


def test_other_processes_give_the_same_rows(genes):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert_same(ttc.scan(genes, executor=pool, **SOURCES), ttc.scan(genes, **SOURCES))


def test_a_checkpoint_resumes_only_its_own_scan(genes, tmp_path):
    def interrupt(share):
        if share == 1:
            raise KeyboardInterrupt

    path = tmp_path / "scan.checkpoint"
    with pytest.raises(KeyboardInterrupt):
        ttc.scan(genes, checkpoint=path, progress=interrupt, **SOURCES)
    assert_same(ttc.scan(genes, checkpoint=path, **SOURCES), ttc.scan(genes, **SOURCES))
    with pytest.raises(ttc.InputError, match="different job"):
        ttc.scan(genes, checkpoint=path, codon_rates="e_coli")


def test_bad_scans(genes, write):
    with pytest.raises(ttc.InputError, match="at least one gene"):
        ttc.scan([])
    with pytest.raises(TypeError, match="Gene objects"):
        ttc.scan(["lacZ"])
    with pytest.raises(ttc.InputError, match="tRNA genes"):
        ttc.scan(genes, codon_rates="trna")
    with pytest.raises(ttc.InputError, match="2 sites, but g1 has 9"):
        ttc.scan(genes, ttc.Model(length=2, rnap_profile=[1, 1]))
    with pytest.warns(UserWarning, match="no usable value for any"):
        ttc.scan(genes, initiation=write("gene,rate\nother,1\n"))


def test_the_library_takes_a_gene_for_a_model(genes):
    gene, model = genes["g2"], ttc.Model(length=40)
    assert ttc.solve(gene).to_dict() == ttc.solve(model).to_dict()
    assert ttc.simulate(gene, 50, seed=1).delay == ttc.simulate(model, 50, seed=1).delay
    assert ttc.sweep(gene, {"ribosome_rate": [9]}).model.origin == "g2; uniform rates"


def test_a_real_gene_solved_and_simulated(shared_data):
    gene = read_ecoli(shared_data)["fdhF"]
    exact = ttc.scan([gene], codon_rates="trna", pause_motif=True)
    runs = ttc.simulate(gene.to_model(codon_rates="trna", pause_motif=True), 20_000, seed=1)
    for metric in "coupling", "protected_fraction", "delay":
        assert abs(getattr(runs, metric) - exact[metric][0]) < 4 * runs.stderr[metric]
