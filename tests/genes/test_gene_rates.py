import re
from collections import Counter

import numpy as np
import pytest
from gene_samples import ALL_CODONS, SENSE, genbank, gff, other_strand, random_gene, read_ecoli
from gene_samples import write as write

import ttc
from ttc.errors import InputError
from ttc.genes import k12
from ttc.genes.bases import CODONS
from ttc.genes.trna import adaptiveness

EVERY_CODON = ttc.Gene(name="all", sequence="".join(SENSE) + "TAA")
RATES = {codon: 5.0 + index / 4 for index, codon in enumerate(SENSE)}


def codons_of(gene):
    return re.findall("...", gene.sequence)


def codon_table(header, value=lambda rate: rate):
    return header + "\n" + "".join(f"{codon},{value(rate)!r}\n" for codon, rate in RATES.items())


def speeds(gene, codon_rates):
    model = gene.to_model(codon_rates=codon_rates)
    return model.ribosome_rate * model.ribosome_profile


def test_without_sources_only_the_length_changes():
    base = ttc.Model(ribosome_rate=12)
    model = ttc.example_gene().to_model(base)
    assert model.replace(origin=None) == base.replace(length=1025)
    assert model.origin == "lacZ (J01636.1:1284..4358(+)); uniform rates"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (codon_table("codon,rate"), {}),
        (codon_table("Codon,Speed (codons/s)").replace("T", "u"), {}),
        (codon_table("codon,rate (1/min)", lambda rate: 60 * rate), {}),
        (codon_table("codon,dwell_time", lambda rate: 1 / rate) + "TAA,0\nTAG,NA\n", {}),
        (codon_table("codon,time (µs)", lambda rate: 1e6 / rate), {}),
        (codon_table("codon,rate per hour", lambda rate: 3600 * rate), {}),
        (codon_table("codon,rate (min⁻¹)", lambda rate: 60 * rate), {}),
        (codon_table("codon,time (ms)", lambda rate: 1000 / rate), {}),
        (codon_table("# Columns: codon, seconds", lambda rate: 1 / rate), {}),
        (codon_table("", lambda rate: 1 / rate), {"kind": "times"}),
        (codon_table("codon,rate").replace(",", ";").replace(".", ","), {}),
        (codon_table("codon,rate_sd,rate").replace(",", ",1,").replace(",1,r", ",r"), {}),
        (codon_table("codon,b").replace(",", ",7,").replace("7,b", "a,b"),
         {"kind": "rates", "column": "B"}),
    ],
)  # fmt: skip
def test_absolute_rates_are_used_as_they_are(write, text, options):
    table = ttc.read_codon_rates(write(text), absolute=True, **options)
    np.testing.assert_allclose(speeds(EVERY_CODON, table)[:-1], list(RATES.values()), rtol=1e-12)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (codon_table(""), {}, "does not show whether it holds rates or times"),
        (codon_table("# rates, from codon times"), {}, "does not show"),
        (codon_table("").replace("5.0", "about 5", 1), {}, "for AAA, has no number"),
        (codon_table("codon,value"), {}, "--codon-kind"),
        (codon_table("codon,log2 rate"), {}, "logarithms"),
        (codon_table("codon,time"), {"kind": "rates"}, "holds times by its name"),
        (codon_table("codon,rate"), {"kind": "fast"}, "'rates' or 'times'"),
        (codon_table("codon,rate"), {"column": "speed"}, "no column 'speed'"),
        (codon_table("codon,rate").replace("AAC,5.25\n", ""), {}, "lacks AAC"),
        (codon_table("codon,rate").replace("5.25", "0", 1), {}, "line 3.*positive"),
        (codon_table("codon,rate") + "AAA,9\n", {}, "line 63.*twice"),
        (codon_table("codon,rate") + "AAX,9\n", {}, "'AAX' is not a codon"),
        (codon_table("codon,rate").replace(",", ",7,").replace("7,r", "time,r"), {}, "choose one"),
        ("gene,rate\nlacZ,1\n", {}, "no columns of codons"),
    ],
)
def test_codon_tables_are_never_guessed_at(write, text, options, message):
    with pytest.raises(InputError, match=message):
        ttc.read_codon_rates(write(text), **options)


def test_a_typical_gene_takes_the_time_that_ribosome_rate_says(write):
    path = write(codon_table("codon,rate"))
    usage = dict(zip(CODONS, k12.CODON_COUNTS, strict=True))
    for source in path, "e_coli":
        times = 1 / speeds(EVERY_CODON, source)[:-1]
        assert np.average(times, weights=[usage[c] for c in SENSE]) == pytest.approx(1 / 15)
    lacz = ttc.example_gene()
    own = ttc.read_codon_rates(path, typical=[lacz])
    assert np.mean(1 / speeds(lacz, own)) == pytest.approx(1 / 15)


def test_stops_and_ambiguous_codons_have_the_typical_speed():
    gene = ttc.Gene(name="x", sequence="ATG TGA GCN NNN TAA")
    assert gene.to_model(codon_rates="e_coli").ribosome_profile[1:].tolist() == [1, 1, 1, 1]


def test_trna_weights_worked_by_hand():
    weights = adaptiveness(k12.TRNAS)
    expected = {
        "TTC": 2,
        "TTT": 2 * 0.59,
        "CTG": 4 + 1 * 0.32,
        "AAG": 6 * 0.32,
        "CGT": 4,
        "CGC": 4 * 0.72,
        "CGA": 4 * 0.0001,
        "ATA": 2 * 0.11,
        "ATG": 2,  # Not the 4 initiators or the 2 with lysidine.
        "TGG": 1,  # Not selenocysteine's UCA.
    }
    assert {codon: weights[codon] for codon in expected} == pytest.approx(expected)
    speed = dict(zip(SENSE, speeds(EVERY_CODON, "e_coli"), strict=False))
    assert speed["CGA"] == speed["ATA"] == min(speed.values())
    for codon in set(SENSE) - {"CGA"}:
        assert speed[codon] / speed["AAA"] == pytest.approx(weights[codon] / 6)


@pytest.mark.parametrize(
    "spelling",
    ['note="tRNA-Xaa({})"', 'product="tRNA-Xaa({})"', "anticodon=(pos:1..3,aa:Xaa,seq:{})", None],
)
def test_trna_rates_come_from_the_genes_own_file(write, spelling):
    """One tRNA for each codon that ends in A or C, a second for AAA, and none for CCN."""
    read = [c for c in SENSE if c[2] in "AC" and c[:2] != "CC"] + ["AAA", "ATG", "TGG"]
    sequence, count = EVERY_CODON.sequence + "".join(read), 3 * EVERY_CODON.length
    if spelling:
        trnas = [("tRNA", "1..9", spelling.format(other_strand(c).lower())) for c in read]
        text = genbank(sequence, ("CDS", f"1..{count}"), *trnas)
    else:
        starts = range(count + 1, len(sequence), 3)
        trnas = [
            ("tRNA", at, at + 2, "-", ".", f"anticodon=(pos:complement({at}..{at + 2}))")
            for at in starts
        ]
        text = gff(sequence, ("CDS", 1, count, "+", 0, "ID=g"), *trnas)
    speed = dict(zip(SENSE, speeds(ttc.read_genes(write(text))[0], "trna"), strict=False))
    relative = [speed[codon] / speed["GCC"] for codon in ("GCT", "GCA", "GCG", "AAA", "AAG", "ATG")]
    assert relative == pytest.approx([0.59, 1, 0.32, 2, 0.64, 1])
    others = [value for codon, value in speed.items() if codon[:2] != "CC"]
    assert speed["CCA"] == pytest.approx(np.exp(np.mean(np.log(others))))


def test_trna_rates_need_a_genome():
    with pytest.raises(InputError, match="has 0 with an anticodon; use 'e_coli'"):
        ttc.example_gene().to_model(codon_rates="trna")
    with pytest.raises(InputError, match="only to a table"):
        ttc.read_codon_rates("e_coli", absolute=True)


def test_the_k12_counts_are_what_the_genome_gives(shared_data):
    genes = read_ecoli(shared_data)
    counts = Counter(codon for gene in genes for codon in codons_of(gene))
    assert tuple(counts[codon] for codon in CODONS) == k12.CODON_COUNTS
    assert genes[0]._trnas == k12.TRNAS
    np.testing.assert_array_equal(speeds(genes["lacZ"], "trna"), speeds(genes["lacZ"], "e_coli"))


@pytest.mark.parametrize(
    ("name", "speed"),
    [("fluitt2007_rescaled_times_s.txt", 15.8), ("troesemeier2019_rates_per_s.csv", 21.0)],
)
def test_published_tables_give_lacz_its_known_speed(shared_data, name, speed):
    table = ttc.read_codon_rates(shared_data / "tables" / name, absolute=True)
    assert 1 / np.mean(1 / speeds(ttc.example_gene(), table)) == pytest.approx(speed, abs=0.05)


def test_pause_sites_against_a_regular_expression():
    random = np.random.default_rng(3)
    for length in [2, 3, 4, 5, *random.integers(6, 200, 20)]:
        gene = ttc.Gene(name="x", sequence=random_gene(random, length))
        hits = Counter((m.start() + 9) // 3 for m in re.finditer("(?=G.{8}[CT]G)", gene.sequence))
        expected = [(3 + 6 * hits[site]) / 3 / (1 + 6 / 32) for site in range(length)]
        np.testing.assert_allclose(gene.to_model(pause_factor=7).pause_profile, expected)


def test_the_pause_profile_averages_one_over_random_sequence():
    sequence = "".join(np.random.default_rng(4).choice(ALL_CODONS, 200_000))
    profile = ttc.Gene(name="x", sequence=sequence).to_model(pause_motif=True).pause_profile
    assert profile.mean() == pytest.approx(1, abs=0.003)  # 5 standard errors
    assert profile.min() == pytest.approx(32 / 35)


def initiation_of(names, table, **model):
    genes = [ttc.Gene(name=name, sequence="ATGTAA") for name in names]
    return [gene.to_model(ttc.Model(**model), initiation=table).initiation_rate for gene in genes]


def test_efficiencies_are_scaled_by_the_median_of_the_whole_table(write):
    path = write("Gene,RPKM,Efficiency\na,9,1\nB,9,2\nc+d,9,8\ne,9,NA\nf,9,0\ng,9,[5]\n")
    assert initiation_of("AbcdefgX", path, initiation_rate=3) == [1.5, 3, 12, 12, 3, 3, 3, 3]
    origin = ttc.Gene(name="e", sequence="ATGTAA").to_model(initiation=path).origin
    assert "input.txt (efficiencies) has no usable value" in origin


def test_initiation_rates(write):
    path = write("locus_tag,gene,rate\nb1,a,0.5\nb2,a,0.25\nb3,c,-1\n")
    with pytest.warns(UserWarning, match="line 4.*'-1' is not a positive number"):
        table = ttc.read_initiation(path)
    assert initiation_of(["b1", "a", "c"], table, initiation_rate=3) == [0.5, 3, 3]
    gene = ttc.Gene(name="a", locus_tag="B2", sequence="ATGTAA")
    assert gene.recode("ATGTGA").to_model(initiation=table).initiation_rate == 0.25

    headerless = write("a 0.5\nb 0.25\n")
    with pytest.raises(InputError, match="--initiation-kind"):
        ttc.read_initiation(headerless)
    assert initiation_of("ab", ttc.read_initiation(headerless, kind="rates")) == [0.5, 0.25]


def test_values_that_count_up_are_not_taken_for_row_numbers(write):
    assert initiation_of("ab", write(",gene,rate,reads\n1,a,1,70\n2,b,2,90\n")) == [1, 2]


def test_published_efficiencies(shared_data):
    table = ttc.read_initiation(shared_data / "tables/li2014_mrna_rpkm_and_te.csv")
    zwf, aaer, aaea = initiation_of(["zwf", "aaeR", "aaeA"], table)
    assert (zwf / aaer, aaea) == (pytest.approx(2.16 / 0.73), 1)


def test_a_models_own_profiles_are_kept_or_refused():
    gene = ttc.Gene(name="x", sequence="ATGAAATAA")
    base = ttc.Model(length=3, ribosome_profile=[1, 2, 3])
    assert gene.to_model(base, pause_motif=True).ribosome_profile.tolist() == [1, 2, 3]
    with pytest.raises(InputError, match="would replace the model's ribosome_profile"):
        gene.to_model(base, codon_rates="e_coli")
    with pytest.raises(InputError, match="3 sites, but lacZ has 1,025"):
        ttc.example_gene().to_model(base)


def test_bad_options():
    gene = ttc.example_gene()
    for factor in 0, -1, np.nan, np.inf:
        with pytest.raises(InputError, match="pause_factor"):
            gene.to_model(pause_factor=factor)
    for options in {"pause_motif": 4}, {"codon_rates": 3}, {"model": "x"}, {"pause_factor": "4"}:
        with pytest.raises(TypeError):
            gene.to_model(**options)
    with pytest.raises(InputError, match="give trna, e_coli or a table"):
        gene.to_model(codon_rates="tai")
