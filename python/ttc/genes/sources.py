"""From a gene and the opt-in sources of rates to a model."""

import math
import numbers
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ttc.errors import InputError
from ttc.files.text import FilePath
from ttc.genes.codons import CodonRates, read_codon_rates, ribosome_profile
from ttc.genes.gene import Gene
from ttc.genes.initiation import InitiationTable, initiation_rate, read_initiation
from ttc.genes.pauses import DEFAULT_PAUSE_FACTOR, pause_profile
from ttc.model import Model
from ttc.quantities import PROFILES


@dataclass(frozen=True)
class RateSources:
    """The sources that a user asked for, with their files read."""

    codon_rates: CodonRates | None
    pause_factor: float | None
    initiation: InitiationTable | None

    @classmethod
    def resolve(
        cls,
        codon_rates: FilePath | CodonRates | None,
        pause_motif: bool,
        pause_factor: float | None,
        initiation: FilePath | InitiationTable | None,
    ) -> Self:
        if not isinstance(pause_motif, bool | np.bool_):
            raise TypeError(
                f"pause_motif must be True or False, not {pause_motif!r}; set its strength with"
                " pause_factor"
            )
        if pause_factor is None:
            pause_factor = DEFAULT_PAUSE_FACTOR if pause_motif else None
        elif isinstance(pause_factor, bool) or not isinstance(pause_factor, numbers.Real):
            raise TypeError(f"pause_factor must be a number, not {type(pause_factor).__name__}")
        elif not 0 < pause_factor < math.inf:
            raise InputError(f"pause_factor must be positive and finite, not {pause_factor}")
        if codon_rates is not None and not isinstance(codon_rates, CodonRates):
            codon_rates = read_codon_rates(codon_rates)
        if initiation is not None and not isinstance(initiation, InitiationTable):
            initiation = read_initiation(initiation)
        return cls(codon_rates, None if pause_factor is None else float(pause_factor), initiation)

    def describe(self) -> str:
        """The sources in one line, as results record them."""
        parts = []
        if self.codon_rates:
            parts.append(f"codon rates {self.codon_rates._name}")
        if self.pause_factor:
            parts.append(f"pause motif x{self.pause_factor:g}")
        if self.initiation:
            parts.append(f"initiation {self.initiation._name}")
        return "; ".join(parts) or "uniform rates"

    def own_initiation_rate(self, gene: Gene, model: Model) -> float | None:
        """The table's rate for the gene, or None if it keeps the model's."""
        if self.initiation is None:
            return None
        return initiation_rate(gene, self.initiation, model.initiation_rate)

    def apply(self, gene: Gene, model: Model | None) -> Model:
        model = base_model(model)
        changes: dict[str, Any] = {}
        if self.codon_rates:
            changes["ribosome_profile"], speed = ribosome_profile(gene, self.codon_rates)
            if speed is not None:
                changes["ribosome_rate"] = speed
        if self.pause_factor:
            changes["pause_profile"] = pause_profile(gene.sequence, self.pause_factor)
        for name in PROFILES:
            if name in changes and getattr(model, name) is not None:
                source = "codon rates" if name == "ribosome_profile" else "the pause motif"
                raise InputError(f"{source} would replace the model's {name}; give only one")
        check_profile_lengths(model, gene)

        origin = f"{_identity(gene)}; {self.describe()}"
        if (rate := self.own_initiation_rate(gene, model)) is not None:
            changes["initiation_rate"] = rate
        elif self.initiation:
            origin += " has no usable value, so the default holds"
        if any(getattr(model, name) is not None for name in PROFILES):
            origin = origin.removesuffix("; uniform rates") + "; profiles as given"
        return model.replace(length=gene.length, origin=origin, **changes)


def base_model(model: Model | None) -> Model:
    if model is not None and not isinstance(model, Model):
        raise TypeError(f"model must be a ttc.Model, not {type(model).__name__}")
    return Model() if model is None else model


def check_profile_lengths(model: Model, gene: Gene) -> None:
    for name in PROFILES:
        profile = getattr(model, name)
        if profile is not None and len(profile) != gene.length:
            raise InputError(
                f"{name} has {len(profile):,} sites, but {gene.name} has {gene.length:,} codons"
            )


def _identity(gene: Gene) -> str:
    tag = "" if gene.locus_tag == gene.name else gene.locus_tag
    details = ", ".join(filter(None, [tag, gene.location, gene.note]))
    return f"{gene.name} ({details})" if details else gene.name
