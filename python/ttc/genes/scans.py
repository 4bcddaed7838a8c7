"""Scans: the exact metrics of many genes."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from ttc import _core
from ttc.batch import Job, NamedModels, run_batch
from ttc.errors import InputError, optional_module
from ttc.executors import ExecutorLike
from ttc.files.documents import Document, new_document, stored_model
from ttc.files.text import FilePath
from ttc.genes.codons import CodonRates
from ttc.genes.gene import Gene, Genes, Skipped
from ttc.genes.initiation import InitiationTable
from ttc.genes.reading import read_genes
from ttc.genes.sources import RateSources, base_model, check_profile_lengths
from ttc.model import Model, Progress
from ttc.quantities import METRICS, PARAMETERS, PROFILES, metric_names
from ttc.tabular import Tabular

if TYPE_CHECKING:
    import xarray

_TEXT_COLUMNS = ("name", "locus_tag", "initiation_source", "product", "location", "note")
RATE_UNITS = {
    "length": PARAMETERS["length"].unit,
    "initiation_rate": PARAMETERS["initiation_rate"].unit,
    "mean_ribosome_rate": PARAMETERS["ribosome_rate"].unit,
    "mean_pause_rate": PARAMETERS["pause_rate"].unit,
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ScanResult(Tabular, kind="scan"):
    """A row for each gene. `result["coupling"]` and `result["name"]` are arrays in gene order."""

    model: Model
    """Holds the parameters that the genes share."""
    columns: dict[str, NDArray[Any]]
    """Names, length, the rates used, the metrics, and the annotation. docs/genes.md lists them."""
    skipped: tuple[Skipped, ...]
    """The entries that have no row, each with `name`, `locus_tag` and `reason`."""
    source: str
    """The file that the genes came from, or ""."""
    rate_sources: str
    version: str = _core.__version__

    def __len__(self) -> int:
        return len(self.columns["name"])

    def __getitem__(self, column: str) -> NDArray[Any]:
        if column not in self.columns:
            raise KeyError(f"{column!r} is not in this scan, which has {', '.join(self.columns)}")
        return self.columns[column]

    def __contains__(self, column: object) -> bool:
        return column in self.columns

    def to_xarray(self) -> "xarray.Dataset":
        """An array for each column, with units, along the dimension `name`."""
        units = RATE_UNITS | {name: metric.unit for name, metric in METRICS.items()}
        variables = {
            name: (("name",), values, {"units": units[name]} if name in units else {})
            for name, values in self.columns.items()
        }
        module = optional_module("xarray", "to_xarray")
        dataset: xarray.Dataset = module.Dataset(variables, attrs=self._attributes())
        return dataset

    def __repr__(self) -> str:
        metrics = ", ".join(name for name in self.columns if name in METRICS)
        counts = f"{len(self):,} genes ({len(self.skipped):,} skipped)"
        return f"ScanResult of {counts} with {self.rate_sources}: {metrics}"

    def _rows(self, indices: NDArray[np.intp]) -> Self:
        return replace(self, columns={name: cells[indices] for name, cells in self.columns.items()})

    def _columns(self) -> dict[str, NDArray[Any]]:
        return self.columns

    def _document(self) -> Document:
        document = new_document(
            "scan",
            self.model,
            version=self.version,
            source=self.source,
            rate_sources=self.rate_sources,
            skipped_count=len(self.skipped),
            skipped=[entry._asdict() for entry in self.skipped],
            columns=self.columns,
        )
        if document["model"].keys().isdisjoint(PROFILES):
            del document["model"]["length"]  # Each gene has its own.
        return document

    @classmethod
    def _from_document(cls, document: Document) -> Self:
        count = len(document["columns"]["name"])
        return cls(
            model=stored_model(document),
            columns={
                name: _column(name, cells).reshape(count)
                for name, cells in document["columns"].items()
            },
            skipped=tuple(Skipped(**entry) for entry in document["skipped"]),
            **{name: document[name] for name in ("source", "rate_sources", "version")},
        )


def scan(
    genes: Iterable[Gene] | FilePath,
    model: Model | None = None,
    *,
    codon_rates: FilePath | CodonRates | None = None,
    pause_motif: bool = False,
    pause_factor: float | None = None,
    initiation: FilePath | InitiationTable | None = None,
    metrics: str | Iterable[str] | None = None,
    threads: int | None = None,
    executor: ExecutorLike | None = None,
    checkpoint: FilePath | None = None,
    progress: Progress | None = None,
) -> ScanResult:
    """Solve each gene exactly. `genes` may also be a file for `read_genes`.

    A gene's row is `solve(gene.to_model(model, ...))`, with the four keywords of `Gene.to_model`.
    The other keywords are those of `sweep`. A gene that cannot be solved joins the file's
    unusable entries in the result's `skipped`.
    """
    model, job = base_model(model), Job(metric_names(metrics))
    sources = RateSources.resolve(codon_rates, pause_motif, pause_factor, initiation)
    given = _as_genes(genes)
    solvable, models, refused = _models(given, model, sources, job, progress)
    listed = [sources.own_initiation_rate(gene, model) is not None for gene in solvable]
    if sources.initiation and not any(listed):
        warnings.warn(
            "the initiation table has no usable value for any of these genes; check that it uses"
            f" their names or locus tags, such as {solvable[0].name}",
            stacklevel=2,
        )
    batch = run_batch(
        NamedModels(models, [gene.name for gene in solvable]),
        job,
        threads=threads,
        executor=executor,
        checkpoint=checkpoint,
        progress=progress,
    )

    def annotation(*names: str) -> dict[str, list[Any]]:
        return {name: [getattr(gene, name) for gene in solvable] for name in names}

    columns: dict[str, Any] = {
        **annotation("name", "locus_tag", "length"),
        "initiation_rate": [each.initiation_rate for each in models],
        "initiation_source": ["table" if found else "default" for found in listed],
        "mean_ribosome_rate": [_mean_ribosome_rate(each) for each in models],
        "mean_pause_rate": [_mean_pause_rate(each) for each in models],
        **dict(zip(job.metrics, batch.rows.T, strict=True)),
        **annotation("product", "location", "note"),
    }
    return ScanResult(
        model=_shared(model, models[0]),
        columns={name: _column(name, cells) for name, cells in columns.items()},
        skipped=(*given.skipped, *refused),
        source=given.source,
        rate_sources=sources.describe(),
    )


def _as_genes(genes: Iterable[Gene] | FilePath) -> Genes:
    if isinstance(genes, str | os.PathLike):
        return read_genes(genes)
    if not isinstance(genes, Genes):
        genes = Genes(genes if isinstance(genes, Iterable) else [genes])
    for gene in genes:
        if not isinstance(gene, Gene):
            raise TypeError(f"genes must hold ttc.Gene objects, not {type(gene).__name__}")
    if not genes:
        raise InputError("a scan needs at least one gene")
    return genes


def _models(
    genes: Genes, model: Model, sources: RateSources, job: Job, progress: Progress | None
) -> tuple[list[Gene], list[Model], list[Skipped]]:
    """The genes that the solver accepts, their models, and the rest with its reasons."""
    solvable, models, refused = [], [], []
    first_error = None
    for index, gene in enumerate(genes):
        if progress and index % 500 == 0:
            progress(0.0)  # Lets the caller cancel.
        check_profile_lengths(model, gene)
        try:
            candidate = sources.apply(gene, model)
            _core._forecast([candidate._engine], job.metrics, None)
        except InputError as error:
            first_error = first_error or error
            refused.append(Skipped(gene.name, gene.locus_tag, str(error)))
        else:
            solvable.append(gene)
            models.append(candidate)
    if first_error and not solvable:
        raise first_error
    return solvable, models, refused


def _shared(model: Model, solved: Model) -> Model:
    """What the genes have in common. Absolute codon rates bring their own `ribosome_rate`."""
    has_profile = any(getattr(model, name) is not None for name in PROFILES)
    length = model.length if has_profile else PARAMETERS["length"].default
    return model.replace(length=length, ribosome_rate=solved.ribosome_rate, origin=None)


def _mean_ribosome_rate(model: Model) -> float:
    """The speed of a ribosome that nothing holds up. It takes no step from the last site."""
    if model.ribosome_profile is None:
        return model.ribosome_rate
    return model.ribosome_rate / float(np.mean(1 / model.ribosome_profile[:-1]))


def _mean_pause_rate(model: Model) -> float:
    if model.pause_profile is None:
        return model.pause_rate
    return model.pause_rate * float(np.mean(model.pause_profile[:-1]))


def _column(name: str, cells: Any) -> NDArray[Any]:
    # Objects, since fixed-width text would give every row the room of the longest.
    kind = object if name in _TEXT_COLUMNS else np.int64 if name == "length" else np.float64
    return np.array(cells, dtype=kind)
