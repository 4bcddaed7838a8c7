"""Counts that `read_genes` finds in E. coli K-12 MG1655 (NCBI RefSeq NC_000913.3).

A test counts them again wherever that genome is at hand.
"""

from ttc.genes.trna import INITIATOR, LYSIDINE, NOT_SENSE, Trna, TrnaPool

# fmt: off
# Codons in the 4,298 usable genes, in the order of `bases.CODONS`.
CODON_COUNTS = (
    29693, 22103, 18390, 18243, 11204, 11479,  9360, 11894,  # TTN, TCN
    21354, 16274,  2753,   305,  6840,  8628,  1243, 20297,  # TAN, TGN
    14649, 14897,  5176, 71106,  9272,  7261, 11221, 31280,  # CTN, CCN
    17163, 12981, 20502, 38676, 28245, 29585,  4647,  7110,  # CAN, CGN
    40704, 33731,  5519, 37233, 11766, 31328,  9151, 19183,  # ATN, ACN
    23161, 28735, 44940, 13634, 11528, 21400,  2596,  1437,  # AAN, AGN
    24394, 20453, 14530, 35198, 20322, 34293, 26894, 45384,  # GTN, GCN
    42683, 25530, 53087, 23803, 33016, 39780, 10395, 14639,  # GAN, GGN
)
# Elongator tRNA genes by anticodon.
_ELONGATORS = {
    "ACG": 4, "CAA": 1, "CAG": 4, "CAT": 2, "CCA": 1, "CCC": 1, "CCG": 1, "CCT": 1,
    "CGA": 1, "CGG": 1, "CGT": 1, "CTG": 2, "GAA": 2, "GAC": 2, "GAG": 1, "GAT": 3,
    "GCA": 1, "GCC": 4, "GCT": 1, "GGA": 2, "GGC": 2, "GGG": 1, "GGT": 2, "GTA": 3,
    "GTC": 3, "GTG": 1, "GTT": 4, "TAA": 1, "TAC": 5, "TAG": 1, "TCC": 1, "TCT": 1,
    "TGA": 1, "TGC": 3, "TGG": 1, "TGT": 1, "TTC": 4, "TTG": 2, "TTT": 6,
}
# fmt: on

TRNAS = TrnaPool.of(
    [Trna(anticodon) for anticodon, count in _ELONGATORS.items() for _ in range(count)]
    + 4 * [Trna("CAT", INITIATOR)]
    + 2 * [Trna("CAT", LYSIDINE)]
    + [Trna("TCA", NOT_SENSE)]
)
