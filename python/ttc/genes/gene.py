"""A gene, and the genes of one file."""

from __future__ import annotations

import dataclasses
import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, overload

from ttc.errors import InputError
from ttc.genes.bases import coding_problem, normalise
from ttc.genes.trna import TrnaPool

if TYPE_CHECKING:
    from ttc.files.text import FilePath
    from ttc.genes.codons import CodonRates
    from ttc.genes.initiation import InitiationTable
    from ttc.model import Model


@dataclass(frozen=True, kw_only=True, repr=False)
class Gene:
    """A coding sequence. Site i of its model is codon i, counted from 1.

    Attributes:
        name: Unique among the genes of one file: a repeat gets the suffix _2, _3 and so on.
        sequence: Whole codons from 5′ to 3′. Stored as upper-case DNA, however it was given.
        locus_tag, product, location: As annotated, or "".
        note: What is unusual about the gene, such as a partial end, or "".
    """

    name: str
    sequence: str
    locus_tag: str = ""
    product: str = ""
    location: str = ""
    note: str = ""
    _aliases: tuple[str, ...] = field(default=(), compare=False)
    _trnas: TrnaPool = field(default_factory=TrnaPool, compare=False)

    def __post_init__(self) -> None:
        for name in ("name", "sequence", "locus_tag", "product", "location", "note"):
            value = getattr(self, name)
            if not isinstance(value, str):
                raise TypeError(f"a gene's {name} must be a str, not {type(value).__name__}")
            object.__setattr__(self, name, normalise(value) if name == "sequence" else line(value))
        if problem := coding_problem(self.sequence):
            raise InputError(f"the sequence of {self.name} is unusable: {problem}")

    @property
    def length(self) -> int:
        """L: the number of codons, the stop included."""
        return len(self.sequence) // 3

    def recode(self, sequence: str, *, name: str | None = None) -> Gene:
        """This gene with another sequence. It keeps its genome's tRNAs and its initiation rate."""
        return dataclasses.replace(
            self,
            name=f"{self.name} recoded" if name is None else name,
            sequence=sequence,
            location="",
            note="",
            _aliases=(self.name, *self._aliases),
        )

    def to_model(
        self,
        model: Model | None = None,
        *,
        codon_rates: FilePath | CodonRates | None = None,
        pause_motif: bool = False,
        pause_factor: float | None = None,
        initiation: FilePath | InitiationTable | None = None,
    ) -> Model:
        """`model` (or the default model) with this gene's length and the rates asked for.

        Args:
            codon_rates: "e_coli", "trna" (from the tRNA genes in this gene's file), a table's
                path, or the result of `read_codon_rates`. Sets `ribosome_profile`.
            pause_motif: Pause more at the consensus G₋₁₀Y₋₁G₊₁. Sets `pause_profile`.
            pause_factor: How much more (default 4). Giving it turns `pause_motif` on.
            initiation: A table's path, or the result of `read_initiation`. Sets
                `initiation_rate` if the table has a value for this gene.

        The result's `origin` names the gene and these sources.
        """
        from ttc.genes.sources import RateSources

        sources = RateSources.resolve(codon_rates, pause_motif, pause_factor, initiation)
        return sources.apply(self, model)

    def __repr__(self) -> str:
        tag = f" ({self.locus_tag})" if self.locus_tag not in ("", self.name) else ""
        return f"<Gene {self.name}{tag}: {self.length:,} codons>"


class Skipped(NamedTuple):
    """An entry that could not be used, and why."""

    name: str
    locus_tag: str
    reason: str


class Genes(Sequence[Gene]):
    """The genes of a file. Index it by position, by slice, or by name or locus tag in any case.

    Attributes:
        source: The file's name.
        skipped: The entries left out, each with `name`, `locus_tag` and `reason`.
    """

    def __init__(
        self, genes: Iterable[Gene], *, source: str = "", skipped: Iterable[Skipped] = ()
    ) -> None:
        self._genes = tuple(genes)
        self.source = source
        self.skipped = tuple(skipped)

    def __len__(self) -> int:
        return len(self._genes)

    @overload
    def __getitem__(self, key: int | str) -> Gene: ...
    @overload
    def __getitem__(self, key: slice) -> Genes: ...
    def __getitem__(self, key: int | str | slice) -> Gene | Genes:
        if isinstance(key, slice):
            return Genes(self._genes[key], source=self.source)
        if not isinstance(key, str):
            return self._genes[key]
        gene = self._by_name.get(key.strip().casefold())
        if gene is None:
            raise UnknownGeneError(self._explain_absence(key.strip()))
        return gene

    def __contains__(self, item: object) -> bool:
        if isinstance(item, str):
            return item.strip().casefold() in self._by_name
        return item in self._genes

    def __repr__(self) -> str:
        return f"<Genes of {self.source}: {len(self):,} usable, {len(self.skipped):,} skipped>"

    @cached_property
    def _by_name(self) -> dict[str, Gene]:
        """Names come before locus tags and those before aliases; among equals the first wins."""
        names = [(gene.name, gene) for gene in self._genes]
        names += [(gene.locus_tag, gene) for gene in self._genes]
        names += [(alias, gene) for gene in self._genes for alias in gene._aliases]
        return {name.casefold(): gene for name, gene in reversed(names) if name}

    def _explain_absence(self, name: str) -> str:
        key = name.casefold()
        for entry in self.skipped:
            if key and key in (entry.name.casefold(), entry.locus_tag.casefold()):
                return f"{entry.name} in {self.source} was skipped: {entry.reason}"
        close = difflib.get_close_matches(key, self._by_name, n=3, cutoff=0.7)
        if close:
            hint = f"did you mean {list_names(self._by_name[match] for match in close)}?"
        else:
            hint = f"it has {list_names(self._genes)}"
        return f"{self.source} has no gene or locus tag {name!r}; {hint}"


class UnknownGeneError(InputError, KeyError):
    """Bad input to the command line, and a missing key to Python."""

    __str__ = InputError.__str__


def list_names(genes: Iterable[Gene | Skipped], most: int = 8) -> str:
    """A few names, for a message."""
    names = list(dict.fromkeys(gene.name for gene in genes))
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def line(text: str) -> str:
    """Text from a file as one printable line, so that it cannot steer a terminal."""
    if not text.isprintable():
        text = "".join(char if char.isprintable() else " " for char in text)
    return " ".join(text.split())
