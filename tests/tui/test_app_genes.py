"""The Genes view."""

import numpy as np
import pytest
from app_driver import LARGE, csv_columns, in_event_loop, opened, output_of

import ttc

RATES = {"codon_rates": "e_coli", "pause_motif": True}


@pytest.fixture
def fasta(tmp_path):
    random, codons = np.random.default_rng(1), ["GCT", "CTA", "AGG", "GGC", "CTG", "AAA"]
    lengths = {"abcA": 40, "[b]x": 90, "abcB": 20, "zzz": 60}
    records = [f">{n}\nATG{''.join(random.choice(codons, k))}TAA\n" for n, k in lengths.items()]
    (tmp_path / "genes.fasta").write_text("".join(records) + ">broken\nATGAA\n")
    return tmp_path / "genes.fasta"


def names(user):
    return [row[0] for row in user.rows()[1:]]


@in_event_loop
async def test_from_a_file_to_one_genes_map(fasta, tmp_path):
    genes = ttc.read_genes(fasta)
    expected = ttc.scan(genes, **RATES)
    async with opened() as user:
        await user.give_file("o", fasta)
        await user.fill(codons="e_coli", motif="consensus motif")
        await user.click(" Scan ")
        assert "4 genes, 1 skipped" in user.text
        for name, coupling in zip(expected["name"], expected["coupling"], strict=True):
            assert user.row(name)[2] == f"{coupling:.3g}"
        await user.press("i")
        assert "broken: " in user.text
        await user.press("escape")

        await user.click("E[F_T]")
        assert names(user) == list(expected["name"][np.argsort(expected["protected_fraction"])])
        await user.press("f", "A", "b", "enter", "v", "enter")
        assert names(user) == ["abcB", "abcA"]
        await user.write_file("x", tmp_path / "found.csv")
        (command,) = await user.commands()
        table, columns = csv_columns(tmp_path / "found.csv"), output_of(command)["columns"]
        assert table["name"] == columns["name"] == ["abcB", "abcA"]
        assert list(map(float, table["delay"])) == columns["delay"]

        await user.press("down", "enter")
        model = genes["abcA"].to_model(**RATES)
        assert user.model == model
        assert "Map of abcA" in user.text
        await user.write_file("x", tmp_path / "map.csv")
        (command,) = await user.commands()
    shown = list(map(float, csv_columns(tmp_path / "map.csv")["protected"]))
    assert shown == ttc.solve(model).gene_map().protected.tolist()
    assert shown == output_of(command)["map"]["protected"]


@in_event_loop
async def test_one_genes_rates_never_leak_into_the_next(fasta, tmp_path):
    (tmp_path / "alpha.csv").write_text("gene,initiation_rate\nabcA,0.25\n")
    flags = ["--initiation", tmp_path / "alpha.csv", "--codon-rates", "e_coli", "--alpha", 2]
    async with opened(fasta, *flags, size=LARGE) as user:
        await user.press("enter")
        assert user.model.initiation_rate == 0.25
        await user.click("zzz", times=2)
        base = ttc.Model(initiation_rate=2)
        assert user.model == ttc.read_genes(fasta)["zzz"].to_model(base, codon_rates="e_coli")
        assert user.row("zzz")[2] == f"{ttc.solve(user.model).coupling:.4g}"

        await user.press("tab", "right")
        assert "Not scanned with these parameters" in user.text
        assert "coupling" not in user.rows()[0]
        await user.press("r")
        assert user.row("zzz")[2] == f"{ttc.solve(user.model).coupling:.4g}"


@in_event_loop
async def test_a_file_without_genes_is_explained(tmp_path):
    (tmp_path / "protein.fa").write_text(">p\nMKVLEEFWQPLIS\n")
    async with opened("--example", "lacZ") as user:
        await user.press("g")
        assert "Map of lacZ" in user.text
        await user.give_file("o", tmp_path / "protein.fa")
        await user.press("enter")
        assert "amino" in user.text or "protein" in user.text.replace("protein.fa", "")
        await user.press("down", "enter", "v", "i", "f", "a", "escape")
        assert user.model.length == ttc.example_gene("lacZ").length
