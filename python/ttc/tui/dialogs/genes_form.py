"""Choosing a sequence file, and where its rates come from."""

from textual.app import ComposeResult
from textual.widgets import Static

from ttc.errors import InputError
from ttc.genes.pauses import DEFAULT_PAUSE_FACTOR
from ttc.tui.dialogs.form import Form, entry, menu, row
from ttc.tui.gene_request import GeneRequest

_BUILT_IN = ("e_coli", "trna")
_TABLE = "from a table"
_UNSAID = "as it says"


class GenesForm(Form[GeneRequest]):
    def __init__(self, request: GeneRequest) -> None:
        super().__init__("Genes and their rates", "Scan")
        self._request = request

    def body(self) -> ComposeResult:
        given = self._request.text
        codons = given("codon_rates")
        is_table = codons not in ("", *_BUILT_IN)
        yield row("Sequences", entry("sequence", given("sequence"), "GenBank, EMBL, GFF3, FASTA"))
        yield row("FASTA", entry("fasta", given("fasta"), "only for a GFF3 without its sequence"))
        yield Static()
        choices = [*_BUILT_IN, _TABLE]
        yield row(
            "Codon speeds", menu("codons", _TABLE if is_table else codons, choices, "uniform")
        )
        yield row("", "file", entry("codon_rates", codons * is_table)).add_class("codon-table")
        yield row(
            "",
            "holds",
            menu("codon_kind", given("codon_kind"), ["rates", "times"], _UNSAID),
            "column",
            entry("codon_column", given("codon_column"), "if several"),
            menu(
                "absolute", "absolute" * bool(given("codon_absolute")), ["absolute"], "scaled to p"
            ),
        ).add_class("codon-table")
        has_motif = bool(given("pause_motif") or given("pause_factor"))
        yield row(
            "Pause sites",
            menu("motif", "consensus motif" * has_motif, ["consensus motif"], "uniform"),
        )
        factor = entry("pause_factor", given("pause_factor"), f"{DEFAULT_PAUSE_FACTOR:g}")
        yield row("", "factor", factor).add_class("motif")
        yield row("Initiation", entry("initiation", given("initiation"), "uniform, or a table"))
        yield row(
            "",
            "holds",
            menu("initiation_kind", given("initiation_kind"), ["rates", "efficiencies"], _UNSAID),
            "column",
            entry("initiation_column", given("initiation_column"), "if several"),
        ).add_class("initiation-table")

    def on_mount(self) -> None:
        self.query(".codon-table").set(display=self.value("codons") == _TABLE)
        self.query(".motif").set(display=bool(self.value("motif")))
        self.query(".initiation-table").set(display=bool(self.value("initiation")))

    on_select_changed = on_input_changed = on_mount

    def answer(self) -> GeneRequest:
        names, codons = ["sequence", "fasta", "initiation"], self.value("codons")
        values: dict[str, str | bool] = {"codon_rates": codons}
        if codons:
            values["codon_typical"] = self._request.text("codon_typical")
        if codons == _TABLE:
            names += ["codon_rates", "codon_kind", "codon_column"]
            values["codon_absolute"] = bool(self.value("absolute"))
        if self.value("motif"):
            names.append("pause_factor")
            values["pause_motif"] = True
        if self.value("initiation"):
            names += ["initiation_kind", "initiation_column"]
        values |= {name: self.value(name) for name in names}
        if not values["sequence"] or (codons and not values["codon_rates"]):
            missing = "the table of codon speeds" if values["sequence"] else "a sequence file"
            raise InputError(f"Give the path of {missing}.")
        request = GeneRequest.of(values)
        request.arguments()
        return request
