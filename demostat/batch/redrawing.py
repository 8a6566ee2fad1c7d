"""Confidence intervals, by drawing the counts again and repeating the arithmetic."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from demostat.batch.batch import Batch
from demostat.batch.samples import Samples
from demostat.messages import Caveat, Note, Option, Phrase
from demostat.messages.errors import refused_option
from demostat.methods.arrays import Floats, Ints, ratio
from demostat.progress import track

# Replicates times populations times ages in one array: 8 MB, whatever the size of the batch.
_CELLS = 1_000_000
_REPLICATES = range(100, 20_001)


class Draws:
    """Random counts for some rows of a batch, with the replicates on a new first axis.

    Each population has a stream of its own, seeded by its name, so its interval is the same alone and
    in any batch. Weighted counts are drawn as so many effective respondents, each of whom has `weight`.
    """

    def __init__(self, batch: Batch, rows: Ints, seed: int, replicates: int, weight: Floats) -> None:
        self.rows, self._replicates, self._weight = rows, replicates, weight[rows, None]
        names = ("\0".join(keys).encode() for keys in batch.keys.take(rows).itertuples(index=False))
        self._streams = [
            np.random.default_rng([seed, int.from_bytes(hashlib.blake2b(name, digest_size=8).digest())])
            for name in names
        ]

    def poisson(self, mean: Floats) -> Floats:
        return self._each(np.random.Generator.poisson, mean / self._weight) * self._weight

    def gamma(self, mean: Floats) -> Floats:
        """With the mean and variance of a Poisson count, but never zero."""
        return self._each(np.random.Generator.standard_gamma, mean / self._weight) * self._weight

    def whole(self, people: Floats) -> Floats:
        """Those at risk, rounded up to whole persons, or in a sample to whole respondents."""
        return np.ceil(self._respondents(people)) * self._weight

    def binomial(self, trials: Floats, probability: Floats) -> Floats:
        """The events among `trials` persons, a number that `whole` gave."""
        counted = self._weight == 1
        size = np.maximum(np.nan_to_num(self._respondents(trials)), ~counted & (trials > 0)).astype(np.int64)
        events = self._each(np.random.Generator.binomial, size, probability)
        return events if counted.all() else events * np.where(counted, 1, ratio(trials, size))

    def _respondents(self, people: Floats) -> Floats:
        """Rounded, so that the last bits of a weight do not decide whether there is one more."""
        return np.round(people / self._weight, 7)

    def _each(self, draw: Callable[..., Any], *parameters: NDArray[Any]) -> Floats:
        parameters = tuple(np.nan_to_num(values) for values in parameters)
        size = (self._replicates, parameters[0].shape[-1])
        drawn = np.empty((size[0], len(self._streams), size[1]))
        for place, stream in enumerate(self._streams):
            drawn[:, place] = draw(stream, *(values[..., place, :] for values in parameters), size=size)
        return drawn


@dataclass(frozen=True)
class Resampling:
    """The `interval`, `seed` and `replicates` arguments of an analysis."""

    level: float | None
    seed: int
    replicates: int

    def __post_init__(self) -> None:
        if self.level is not None and not (isinstance(self.level, float) and 0 < self.level < 1):
            raise refused_option("interval", self.level, Phrase("give a level between 0 and 1, such as 0.95"))
        if not isinstance(self.seed, int) or self.seed < 0:
            raise refused_option("seed", self.seed, Phrase("give a whole number from 0"))
        if not isinstance(self.replicates, int) or self.replicates not in _REPLICATES:
            raise refused_option("replicates", self.replicates, Phrase("give 100 to 20,000"))

    def __bool__(self) -> bool:
        return self.level is not None

    def bounds(self, batch: Batch, ages: int, figures: Callable[[Draws], Mapping[str, Floats]]) -> dict[str, Floats]:
        """`<name>_lower` and `<name>_upper` for each figure, for the populations that `batch` has settled on.

        `figures` computes (replicates, rows) arrays from fresh draws; `ages` is its longest age axis.
        """
        if self.level is None:
            return {}
        bounds: dict[str, Floats] = {}
        undefined = np.zeros(len(batch.good), bool)
        good, step = np.flatnonzero(batch.good), max(1, _CELLS // (self.replicates * ages))
        samples = Samples.behind(batch.inputs, batch.log, len(batch.good))
        for begin in track(range(0, len(good), step), "Resampling"):
            rows = good[begin : begin + step]
            for name, values in figures(Draws(batch, rows, self.seed, self.replicates, samples.weight)).items():
                ends = np.quantile(values, [(1 - self.level) / 2, (1 + self.level) / 2], axis=0, method="weibull")
                undefined[rows] |= np.isnan(ends[0]) & ~np.isnan(values).all(axis=0)
                for side, end in zip(("lower", "upper"), ends, strict=True):
                    bounds.setdefault(f"{name}_{side}", np.full(len(batch.good), np.nan))[rows] = end
        batch.note(
            Note(
                "intervals",
                "The {level:.4g} intervals are percentiles of {replicates:,} redrawings of the counts "
                "(seed {seed}). They measure chance in the events, not errors in the data.",
                level=self.level,
                replicates=self.replicates,
                seed=self.seed,
            )
        )
        batch.note(
            Note(
                "interval-undefined",
                "The counts are so small that a figure is undefined in some redrawings: it has no interval.",
            ),
            undefined,
        )
        note_samples(batch, samples)
        return bounds


def note_samples(batch: Batch, samples: Samples) -> None:
    """Say what the intervals of weighted counts rest on."""
    batch.note(
        Note(
            "interval-of-sample",
            "The counts come from a weighted sample, so the intervals are for Kish's effective size. They do not "
            "allow for clusters or strata.",
        ),
        (samples.weight != 1) & ~samples.lost,
    )
    batch.note(
        Caveat(
            "sample-size-unknown",
            "The counts are weighted, and the size of the sample is not known. The intervals take each unit of "
            "weight for a person, so they may be far too narrow[[: load the register again, and say with {weights} "
            "what its weights are]].",
            weights=Option("weights"),
        ),
        samples.lost,
    )
    batch.note(
        Caveat(
            "samples-differ",
            "The counts come from samples of very different fractions, or from a sample and a full count. All were "
            "redrawn at the smallest fraction, so the intervals are too wide.",
        ),
        samples.mixed,
    )
