"""The choice of a Walsh series' terms by its largest error.

Some site of each part gives every row of the chords' error the same sign, so the sum of their
sizes is the exact largest distance from the chords.
"""

from dataclasses import dataclass, replace

import numpy as np

from qnr_kernels.arrays import Integers, Reals
from qnr_kernels.circuits.methods.approximate.blocks import Chords
from qnr_kernels.circuits.methods.approximate.series import Series, walsh_sums

FEWEST_REFITTED = 0.4
"""The smallest share of the terms that a refit tries to do with."""
_REFIT_BISECTIONS = 4
_REFIT_ROUNDS = 40
_REFIT_AIM = 0.93
"""Of the tolerance. Aiming inside it gets there in a finite number of rounds."""
_MOST_REFITTED = 1 << 19
_PRUNING_WORK = 1 << 22
"""Terms tried, times the parts that each try looks at."""


@dataclass(frozen=True, eq=False)
class Truncation:
    """Some terms of the chords' Walsh series, largest first, and what they leave of the chords."""

    chords: Chords
    tolerance: float
    kept: Integers
    residue: Reals

    @classmethod
    def of(cls, chords: Chords, tolerance: float, most_terms: int) -> "Truncation":
        """The largest terms, as few as meet the tolerance, or else `most_terms` of them."""
        spectrum = _spectrum(chords.rows)
        ranked = _largest(np.abs(spectrum), most_terms)

        def first(terms: int) -> "Truncation":
            dropped = spectrum.copy()
            dropped[ranked[:terms]] = 0
            residue = walsh_sums(dropped.reshape(chords.rows.shape))
            return cls(chords, tolerance, ranked[:terms], residue)

        too_few, best = -1, first(len(ranked))
        reachable = best.met
        while reachable and best.terms - too_few > 1:
            trial = first((too_few + best.terms) // 2)
            too_few, best = (too_few, trial) if trial.met else (trial.terms, best)
        return best

    @property
    def terms(self) -> int:
        return len(self.kept)

    @property
    def error(self) -> float:
        return float((np.abs(self.residue).sum(axis=0) + self.chords.spread).max())

    @property
    def met(self) -> bool:
        return self.error <= self.tolerance

    def series(self) -> Series:
        rows, parts = self.residue.shape
        masks = self.kept % parts << rows - 1 | (1 << self.kept // parts) >> 1
        return Series(rows + parts.bit_length() - 2, masks, self._coefficients())

    def polished(self) -> "Truncation":
        """Fewer terms that still meet the tolerance."""
        too_few, best = int(FEWEST_REFITTED * self.terms), self
        for _ in range(_REFIT_BISECTIONS if self.residue.size <= _MOST_REFITTED else 0):
            if best.terms - too_few > 1:
                trial = best._refitted((too_few + best.terms) // 2)
                too_few, best = (too_few, trial) if trial.met else (trial.terms, best)
        return best._pruned()

    def _coefficients(self) -> Reals:
        return _spectrum(self.chords.rows - self.residue)[self.kept]

    def _refitted(self, terms: int) -> "Truncation":
        """Move the first terms' coefficients from least squares towards the least largest error.

        It projects in turn on the errors allowed and on those possible, with Nesterov's momentum.
        """
        kept = self.kept[:terms]

        def within_terms(rows: Reals) -> Reals:
            spectrum = np.zeros(rows.size)
            spectrum[kept] = _spectrum(rows)[kept]
            return walsh_sums(spectrum.reshape(rows.shape))

        ahead = self.chords.rows - within_terms(self.chords.rows)
        trial = replace(self, kept=kept, residue=ahead)
        allowed = _REFIT_AIM * (self.tolerance - self.chords.spread)
        # No refit lowers the mean square.
        hopeful = np.sum(ahead**2) < np.sum(allowed**2)
        for count in range(_REFIT_ROUNDS if hopeful else 0):
            if trial.met:
                break
            residue = ahead - within_terms(_excess(ahead, allowed))
            ahead = residue + count / (count + 3) * (residue - trial.residue)
            trial = replace(trial, residue=residue)
        return trial

    def _pruned(self) -> "Truncation":
        """Drop each further term that the worst site can spare."""
        residue, coefficients = self.residue.copy(), self._coefficients()
        parts = np.arange(residue.shape[1])
        slack = self.tolerance - self.chords.spread - np.abs(residue).sum(axis=0)
        needed = np.ones(self.terms, dtype=bool)
        small = np.flatnonzero(np.abs(coefficients) <= 2 * self.tolerance)
        for place in small[::-1][: _PRUNING_WORK // len(parts)]:
            row, mask = divmod(int(self.kept[place]), len(parts))
            odd = np.bitwise_count(parts & mask) & 1
            without = residue[row] + coefficients[place] * (1.0 - 2.0 * odd)
            remaining = slack + np.abs(residue[row]) - np.abs(without)
            if remaining.min() > 0:
                residue[row], slack, needed[place] = without, remaining, False
        return replace(self, kept=self.kept[needed], residue=residue)


def _spectrum(rows: Reals) -> Reals:
    return np.asarray(walsh_sums(rows).ravel() / rows.shape[1])


def _largest(sizes: Reals, count: int) -> Integers:
    """The places of the largest sizes that are not zero, in falling order."""
    places = np.flatnonzero(sizes)
    if len(places) > count:
        places = np.sort(places[np.argpartition(-sizes[places], count)[:count]])
    return places[np.argsort(-sizes[places], kind="stable")]


def _excess(rows: Reals, allowed: Reals) -> Reals:
    """The least change that brings the sum of each column's sizes down to what is allowed."""
    sums = np.cumsum(-np.sort(-np.abs(rows), axis=0), axis=0)
    level = ((sums - allowed) / np.arange(1, len(rows) + 1)[:, None]).max(axis=0, initial=0)
    return np.asarray(np.clip(rows, -level, level))
