import csv
import io
import json

import numpy as np
import pytest
from gene_samples import SENSE, genbank, random_gene
from gene_samples import write as write

import ttc
from ttc.cli import main

RANDOM = np.random.default_rng(6)
FIRST, SECOND = random_gene(RANDOM, 90), random_gene(RANDOM, 40)
OPERON = genbank(
    FIRST + SECOND,
    ("CDS", "1..270", 'gene="[b]one"', 'locus_tag="t1"'),
    ("CDS", "31..270", 'gene="[b]one"', 'locus_tag="t1"'),
    ("CDS", "271..390", 'gene="two$"', 'locus_tag="t2"'),
    ("CDS", "271..389", 'gene="dead"', "pseudo"),
)


@pytest.fixture
def run(capsys, write, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    write(OPERON, "operon.gb")
    write("".join(f"{codon} 0.125\n" for codon in SENSE), "codons.txt")
    write("gene,a,b\nt1,1,0.25\n", "starts.csv")

    def run(command, status=0):
        assert main(command.split()) == status
        return capsys.readouterr()

    return run


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_solve_gives_what_the_library_gives(run):
    found = json.loads(run("solve --example lacz --codon-rates e_coli --p 12 --format json").out)
    model = ttc.example_gene().to_model(ttc.Model(ribosome_rate=12), codon_rates="e_coli")
    assert found["metrics"] == ttc.solve(model).to_dict()
    assert found["model"]["origin"] == model.origin


@pytest.mark.parametrize("command", ["solve", "simulate -n 10", "sweep --vary q=20,30", "evolve"])
def test_every_command_takes_a_gene_and_its_tables(run, command):
    output = run(
        f"{command} --sequence operon.gb --gene T1 --format json --pause-factor 2"
        " --codon-rates codons.txt --codon-kind times --codon-absolute"
        " --initiation starts.csv --initiation-kind rates --initiation-column b"
    )
    model = json.loads(output.out)["model"]
    assert (model["length"], model["initiation_rate"], model["ribosome_rate"]) == (90, 0.25, 8)
    assert "codons.txt (times, absolute); pause motif x2" in model["origin"]
    assert "using [b]one (90 codons), not [b]one_2" in output.err


def test_a_pasted_sequence(run):
    assert json.loads(run(f"solve --sequence {FIRST} --format json").out)["model"]["length"] == 90


def test_scan(run, tmp_path):
    output = run("scan operon.gb --codon-rates e_coli -o genes.csv --plot genes.svg")
    expected = ttc.scan("operon.gb", codon_rates="e_coli")
    written = rows((tmp_path / "genes.csv").read_text())
    assert [float(row["delay_sd"]) for row in written] == expected["delay_sd"].tolist()
    assert "skipped 1 (pseudogene): dead" in output.err
    assert "two$" in (tmp_path / "genes.svg").read_text()

    table = run("scan operon.gb").out
    assert "[b]one_2" in table
    assert "3 genes; 1 skipped" in table
    for flags, names in [
        ("--sort length", ["two$", "[b]one_2", "[b]one"]),
        ("--sort delay --descending --top 1 --metrics coupling", ["[b]one"]),
        ("--gene t2,[B]ONE_2 --gene two$", ["two$", "[b]one_2"]),
    ]:
        assert [r["name"] for r in rows(run(f"scan operon.gb --format csv {flags}").out)] == names


def test_a_long_scan_shows_its_least_protected_genes(run, write):
    write("".join(f">g{n}\nATG{'AAA' * n}TAA\n" for n in range(101)), "many.fa")
    table = run("scan many.fa").out
    assert "20 of 101 genes, lowest protected_fraction first" in table
    assert ("g100 " in table, "g81 " in table, "g80 " in table) == (True, True, False)


def test_the_map(run, tmp_path):
    command = "solve --sequence operon.gb --gene t1 --pause-motif --termination-rate 0.1 --map"
    sites = rows(run(f"{command} --format csv --plot map.png").out)
    found = json.loads(run(f"{command} --format json").out)
    assert [float(site["protected"]) for site in sites] == found["map"]["protected"]
    assert found["map"]["site"] == list(range(1, 91))
    assert found["map"]["bound"][-1] == pytest.approx(found["metrics"]["coupling"])
    assert sum(found["map"]["lost"]) == pytest.approx(
        1 - found["metrics"]["completion_probability"]
    )
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")

    table = run(f"{command} --ascii").out
    last = next(line for line in table.splitlines() if "86-90" in line).split("|")[2:-1]
    means = [np.mean(found["map"][name][85:]) for name in ("mean_gap", "bound", "protected")]
    assert list(map(float, last)) == pytest.approx([*means, sum(found["map"]["lost"][85:])], 1e-5)
    assert table.isascii()


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("solve --sequence operon.gb", "has 3 genes"),
        ("solve --sequence operon.gb --gene dead", "was skipped: pseudogene"),
        ("solve --sequence operon.gb --gene twa$", "did you mean two$?"),
        ("solve --sequence absent.gb", "no such file"),
        ("solve --sequence operon.gb --fasta operon.gb", "only with a GFF3"),
        ("solve --example lacY", "choose from lacZ"),
        ("solve --example lacZ --length 9", "drop --length"),
        ("solve --example lacZ --codon-rates trna", "use 'e_coli'"),
        ("solve --example lacZ --codon-rates codons.txt", "--codon-kind times"),
        ("solve --example lacZ --codon-rates codons.txt --codon-absolute --p 3", "drop --ribosome"),
        ("solve --example lacZ --codon-absolute", "needs --codon-rates"),
        ("solve --gene lacZ", "--gene needs --sequence"),
        ("solve --pause-motif", "needs --sequence or --example"),
        ("scan operon.gb --initiation starts.csv", "--initiation-column"),
        ("scan operon.gb --sort dellay", "did you mean delay?"),
        ("scan operon.gb --top 0", "at least 1"),
        ("scan operon.gb --L 50", "drop --length"),
        ("scan operon.gb -o operon.gb", "overwritten"),
    ],
)
def test_mistakes_are_explained(run, command, message):
    output = run(command, status=2)
    assert (message in output.err, output.out) == (True, "")
