import gzip
import pickle

import numpy as np
import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from gene_samples import embl, genbank, gff, other_strand, random_gene, read_ecoli
from gene_samples import write as write

import ttc
from ttc.errors import InputError, LimitError

GENE = "ATGGCTAAAGGTTAA"
PLAIN = genbank("CC" + GENE + "CC", ("CDS", "3..17", 'gene="abcD"', 'locus_tag="b1"'))


def summary(genes):
    return [(gene.name, gene.sequence) for gene in genes]


def test_random_genes_come_back_from_every_format(write):
    """A gene in one to three pieces, on either strand, anywhere on a circle."""
    random = np.random.default_rng(5)
    for _ in range(60):
        gene = random_gene(random, random.integers(8, 30))
        cuts = [0, *sorted(random.choice(range(1, len(gene)), random.integers(3), False)), None]
        size = len(gene) + 60
        reverse, at = random.random() < 0.5, random.integers(size)
        circle, pieces = list(random.choice(list("ACGT"), size)), []
        for piece in map(lambda a, b, gene=gene: gene[a:b], cuts, cuts[1:]):
            sites = [(at + (-i if reverse else i)) % size for i in range(len(piece))]
            for site, base in zip(sites, piece, strict=True):
                circle[site] = other_strand(base) if reverse else base
            at = sites[-1] + (-5 if reverse else 5)
            pieces.append(sites[::-1] if reverse else sites)
        ranges, lines = [], []
        for sites in pieces[::-1] if reverse else pieces:
            first, last = sites[0] + 1, sites[-1] + 1
            ranges += [f"{first}..{last}"] if first <= last else [f"{first}..{size}", f"1..{last}"]
            lines.append(["CDS", first, first + len(sites) - 1, "+-"[reverse], 0, "ID=c;gene=g"])
        # GFF3 counts on past the origin for the rest of the feature.
        for line in lines[1:]:
            if line[1] < lines[0][1]:
                line[1:3] = line[1] + size, line[2] + size
        location = f"join({','.join(ranges)})"
        feature = ("CDS", f"complement({location})" if reverse else location, 'gene="g"')
        sequence = "".join(circle)
        for text in genbank(sequence, feature), embl(sequence, feature), gff(sequence, *lines):
            assert summary(ttc.read_genes(write(text))) == [("g", gene)], text


def test_other_spellings_of_a_gene_across_the_origin(write):
    circle = GENE[6:] + "C" * 20 + GENE[:6]
    for text in [
        genbank(circle, ("CDS", "30..9", 'gene="g"')),
        gff(circle, ("CDS", 1, 9, "+", 0, "ID=g"), ("CDS", 30, 35, "+", 0, "ID=g")),
        gff(other_strand(circle), ("CDS", 27, 35, "-", 0, "ID=g"), ("CDS", 1, 6, "-", 0, "ID=g")),
    ]:
        assert summary(ttc.read_genes(write(text))) == [("g", GENE)]


def test_partial_ends_keep_their_whole_codons(write):
    sequence = "TTGCTAAAGGTC"
    for text in [
        genbank(sequence, ("CDS", "<1..>12", "codon_start=3")),
        genbank(other_strand(sequence), ("CDS", "complement(<1..>12)", "codon_start=3")),
        gff(other_strand(sequence), ("CDS", 1, 12, "-", 2, "partial=true")),
        f">x [frame=3] [partial=5',3']\n{sequence}\n",
    ]:
        (gene,) = ttc.read_genes(write(text))
        assert (gene.sequence, gene.note) == ("GCTAAAGGT", "partial; no stop codon")


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        "Saved from the browser\n\n" + PLAIN,
        PLAIN.removesuffix("//\n"),
        PLAIN.replace("chr 19 bp", "NODE_1_length_19_cov_12.34567819 bp"),
        "; a comment\n# another\n>abcD some protein\natggcu aaa\n\nggUUAA\n",
        "A title\n>lcl|x_1 [gene=abcD] [protein=a [2Fe-2S] protein]\n" + GENE,
        gff(
            GENE, ("gene", 1, 15, "+", ".", "ID=g;Name=abcD"), ("CDS", 1, 15, "+", 0, "Parent=g")
        ).replace("##FASTA\n", ""),
    ],
)
def test_a_file_is_read_however_it_was_saved(write, text):
    windows = text.replace("\n", "\r\n")
    for data in text, windows.encode("utf-8-sig"), gzip.compress(windows.encode("utf-16")):
        assert summary(ttc.read_genes(write(data))) == [("abcD", GENE)]


def test_bare_sequences(write):
    for text in [GENE.lower(), "5'-AUG GCU AAA GGU UAA-3'", "  1 atggctaaag\n 11 gttaa\n//\n"]:
        assert summary(ttc.read_genes(write(text, "my.seq"))) == [("my", GENE)]
    long = "ATG" + "GCN" * 500 + "TAA"
    assert summary(ttc.read_genes(long)) == [("sequence", long)]
    with pytest.raises(InputError, match="'-' at base 1,507 is not a nucleotide"):
        ttc.read_genes(long + "---")
    assert summary(ttc.read_genes(f">a\n{GENE}")) == [("a", GENE)]


def test_bad_entries_are_skipped_with_their_reasons(write):
    text = genbank(
        GENE + "ATGTAGAAATAA" + "ATGTGAAAATAA",
        ("CDS", "1..15", 'gene="good"'),
        ("gene", "1..15", 'locus_tag="p"', "pseudo"),
        ("CDS", "1..15", 'locus_tag="p"'),
        ("CDS", "1..14", 'gene="frame"'),
        ("CDS", "1..3", 'gene="tiny"'),
        ("CDS", "16..27", 'gene="stop"'),
        ("CDS", "28..39", 'gene="sec"', "transl_except=(pos:31..33,aa:Sec)"),
        ("CDS", "28..39", 'gene="mycoplasma"', "transl_table=4"),
        ("CDS", "28..39", 'gene="opal"'),
        ("CDS", "31..99", 'gene="outside"'),
        ("CDS", "join(X1.1:1..3,4..15)", 'gene="remote"'),
        ("CDS", "1..x", 'gene="garbled"'),
    )
    cut = genbank(GENE * 9, ("CDS", "1..15", 'gene="cut"'), name="last")[:-50]
    genes = ttc.read_genes(write(text + cut))
    assert [(gene.name, gene.note) for gene in genes] == [
        ("good", ""),
        ("sec", "selenocysteine at codon 2"),
        ("mycoplasma", ""),
    ]
    reasons = {entry.name: entry.reason for entry in genes.skipped}
    assert reasons.pop("cut").startswith("the record is cut short")
    assert reasons == {
        "p": "pseudogene",
        "frame": "14 bases are not a whole number of codons",
        "tiny": "shorter than 2 codons",
        "stop": "a stop codon inside the gene, at codon 2",
        "opal": "a stop codon inside the gene, at codon 2",
        "outside": "it lies outside the 39 bases of chr",
        "remote": "part of it lies in another record",
        "garbled": "its location cannot be read",
    }
    with pytest.raises(InputError, match=r"frame in .* was skipped: 14 bases"):
        genes["FRAME"]


def test_fasta_entries(write):
    genes = ttc.read_genes(
        write(
            f">a\n{GENE}\n>A\n{GENE}TGA\n>a_2\nATGTGAAAATAA\n>\nATGRYNAAA\n>\x1b[31mx\n{GENE}\n"
            f">empty\n>gap\nATG---AAATAA\n>ps [pseudo=true]\n{GENE}\n>n\nATGNNNNNNNNN\n"
        )
    )
    assert [(gene.name, gene.length, gene.note) for gene in genes] == [
        ("a", 5, ""),
        ("A_3", 5, "cut at the first of its final stop codons"),
        ("a_2", 4, "TGA at codon 2 taken as selenocysteine"),
        ("sequence_4", 3, "no stop codon"),
        ("[31mx", 5, ""),
    ]
    assert [entry.reason for entry in genes.skipped] == [
        "no sequence",
        "'-' at base 4 is not a nucleotide",
        "pseudogene",
        "most bases are ambiguous",
    ]


def test_lookup(write):
    genes = ttc.read_genes(write(PLAIN + PLAIN.replace("b1", "b2")))
    assert genes["ABCD"] is genes[" B1"] is genes[0]
    assert genes["b2"] is genes["abcD_2"] is genes[-1]
    assert ("b2" in genes, "b3" in genes, genes[0] in genes) == (True, False, True)
    assert list(genes[1:]) == [genes[1]]
    assert list(pickle.loads(pickle.dumps(genes))) == list(genes)
    with pytest.raises(KeyError, match="did you mean abcD"):
        genes["abdD"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (">p\nMTMITDSLAVVLQRRDWENPGVTQLNRL*\n", "protein sequences"),
        ("MTMITDSLAVVLQRRDWENPGVTQLNRL\n", "protein sequences"),
        (PLAIN.replace(" bp ", " aa "), "protein sequences"),
        (">chr\n" + "GATTAACTAGCTGA" * 500, "unannotated chromosome"),
        (genbank(GENE, ("source", "1..15")), "no CDS feature"),
        (PLAIN.partition("ORIGIN")[0] + "CONTIG      join(X1.1:1..19)\n//\n", "has no sequence"),
        (PLAIN.partition("ORIGIN")[0] + "//\n", "has no sequence"),
        (PLAIN[:-12], "cut short"),
        (gff(GENE, ("CDS", 1, 15, "+", 0, "ID=g")).partition("##FASTA")[0], "--fasta"),
        (gff(GENE, ("CDS", 1, 15, "+", 0, "ID=g")).replace(">chr", ">other"), "lacks that name"),
        (gff(GENE, ("CDS", 1, 15, ".", 0, "ID=g")), "line 3 has the strand"),
        (gff(GENE, ("CDS", 1, 15, "+", 0, 'gene_id "g";')), "is GTF"),
        ("##sequence-region chr 1 99\n" + gff(GENE), "99 bases"),
        ("<!DOCTYPE html><p>Not found", "web page"),
        ("@read\nACGT\n+\nIIII\n", "FASTQ"),
        ("gene,rate\nlacZ,1\n", "no sequence format"),
        (GENE + "A", "16 bases are not a whole number of codons"),
        (b"\x09\x00\x00\x00\x0eSnapGene\x00\x01", "damaged"),
    ],
)
def test_a_file_without_genes_is_explained(write, text, message):
    with pytest.raises(InputError, match=message):
        ttc.read_genes(write(text))


def test_the_size_limit_holds_after_unpacking(write, monkeypatch):
    monkeypatch.setattr("ttc.genes.reading.SEQUENCE_LIMIT", 1000)
    with pytest.raises(LimitError, match="once unpacked"):
        ttc.read_genes(write(gzip.compress(b"ATG" * 1000)))


def test_damage_anywhere_gives_genes_or_a_message(write):
    random = np.random.default_rng(2)
    feature = ("CDS", "join(1..6,7..15)", 'gene="g"', "codon_start=1", "transl_table=11")
    for text in genbank(GENE, feature), embl(GENE, feature), gff(GENE, ("CDS", 1, 15, "+", 0, "")):
        outcomes = set()
        for _ in range(150):
            at = random.integers(len(text))
            damaged = text[:at] + random.choice(list("\n\t 0(é>")) + text[at + random.integers(9) :]
            try:
                outcomes.add(len(ttc.read_genes(write(damaged))))
            except InputError:
                outcomes.add(0)
        assert outcomes == {0, 1}


def test_a_gene_made_by_hand():
    gene = ttc.Gene(name="x", sequence="aug gcu\nuaa")
    assert (gene.sequence, gene.length) == ("ATGGCTTAA", 3)
    with pytest.raises(InputError, match="not a whole number of codons"):
        gene.recode("ATGGCTTA")


def test_the_example_is_lacz():
    gene = ttc.example_gene("LACZ")
    protein = str(Seq(gene.sequence).translate(cds=True))
    assert (gene.name, gene.length, protein[:10]) == ("lacZ", 1025, "MTMITDSLAV")
    assert "J01636" in gene.location


def test_the_e_coli_genome(shared_data):
    genes = read_ecoli(shared_data)
    lengths = [gene.length for gene in genes]
    assert (len(genes), min(lengths), max(lengths)) == (4298, 9, genes["yeeJ"].length)
    assert [entry.reason for entry in genes.skipped] == ["pseudogene"] * 17
    assert [gene.name for gene in genes if gene.note] == ["fdnG", "fdoG", "fdhF"]
    # The two records of lacZ differ in a few synonymous codons.
    assert Seq(genes["b0344"].sequence).translate() == Seq(ttc.example_gene().sequence).translate()

    folder = shared_data / "genomes"
    same = ttc.read_genes(folder / "ecoli_MG1655.gff.gz", fasta=folder / "ecoli_MG1655.fna.gz")
    assert (list(same), same.skipped) == (list(genes), genes.skipped)
    assert same[0]._trnas == genes[0]._trnas


@pytest.mark.parametrize(
    ("name", "twin", "count"),
    [
        ("J01636_lac_operon.gb", "J01636_lac_operon.embl", 4),
        ("NC_005816.gb", "NC_005816.ffn", 10),
        ("NC_005816.gb", "AE017046.embl", 10),
        ("prokka.gbk", "prokka.gff", 91),
    ],
)
def test_real_files_agree_with_each_other_and_their_proteins(shared_data, name, twin, count):
    genes, twins = (ttc.read_genes(shared_data / "formats" / file) for file in (name, twin))
    assert len(genes) == count
    assert [gene.sequence for gene in genes] == [gene.sequence for gene in twins]
    assert sorted(str(Seq(gene.sequence).translate(11, cds=True)) for gene in genes) == sorted(
        feature.qualifiers["translation"][0]
        for record in SeqIO.parse(shared_data / "formats" / name, "genbank")
        for feature in record.features
        if feature.type == "CDS"
    )


def test_plasmid_editors(shared_data):
    snapgene = ttc.read_genes(shared_data / "formats/pFA-KanMX4.dna")
    benchling = ttc.read_genes(shared_data / "formats/benchling.gb")
    assert snapgene["KanR"].length == 270
    assert Seq(snapgene["AmpR"].sequence).translate() == Seq(benchling["bla"].sequence).translate()
