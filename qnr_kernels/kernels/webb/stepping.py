"""Time steps and evolutions, put together from the components as in Fig. 10."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qnr_kernels.analysis.smoothing import smoother
from qnr_kernels.arrays import Reals
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.state import Wire
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.kernels.evolution import Evolution, Feedback
from qnr_kernels.kernels.webb import boundary
from qnr_kernels.kernels.webb.advection import advection
from qnr_kernels.kernels.webb.block import block_collision
from qnr_kernels.kernels.webb.collision import INTERFERENCE, collision
from qnr_kernels.kernels.webb.encoding import Encoding
from qnr_kernels.kernels.webb.generators import LastReadout, generators
from qnr_kernels.kernels.webb.lapse import Subroutine, lapse, shifts
from qnr_kernels.kernels.webb.lattice import SOURCE, Lattice
from qnr_kernels.physics.webb.equations import background_slope
from qnr_kernels.physics.webb.gauge import Gauge, dynamical_gauge

_WHOLE, _BEFORE_MOVE, _AFTER_MOVE = (-0.5, 0.5), (0.0, 0.5), (-0.5, 0.0)
"""The parts of a step that a collision can span: see `block_collision`."""
_MOST_ENTRIES = 1 << 22
"""Of the collision's matrices over all sites, which a run holds several times over."""
_MOST_GAUGE_QUBITS = 16


@dataclass(frozen=True)
class Stepping:
    """The circuits of one case, and the classical work between them."""

    lattice: Lattice

    @cached_property
    def encoding(self) -> Encoding:
        return Encoding(self.lattice)

    @property
    def coherent(self) -> bool:
        options = self.lattice.options
        smoothed = options.step_smoothing not in (None, "none")
        repaired = options.boundary in boundary.REPAIRS
        return not (smoothed or repaired or self.lattice.scheme.read_out)

    def preparation(self) -> Kernel:
        tuned = self.lattice.recipe.name == "tuned"
        return self.encoding.preparation(pulse_only=self.coherent and tuned)

    def collision(
        self, span: tuple[float, float] = _WHOLE, bit: int = 0, read: LastReadout | None = None
    ) -> Kernel:
        """The collision. A block encoding may span half of the step, on its own ancilla."""
        lattice, parts = self.lattice, generators(self.lattice, read)
        if not parts:
            return Kernel(())
        if lattice.scheme.block:
            return block_collision(lattice, parts[0], span, Wire(SOURCE.register, bit))
        return collision(lattice, parts)

    def first_reading(self) -> LastReadout | None:
        """The initial data, for a scheme whose circuit depends on them."""
        lattice = self.lattice
        if not lattice.scheme.relinearised:
            return None
        if not lattice.problem.dynamical_gauge:
            return LastReadout(lambda at: lattice.problem.perturbation(lattice.grid.positions(at)))
        if lattice.qubits > _MOST_GAUGE_QUBITS:
            raise NotApplicableError(
                f"--dynamical-gauge sums over every site, and is limited to {_MOST_GAUGE_QUBITS} "
                "grid qubits"
            )
        return self._reading(self.encoding.initial_fields())

    def evolution(self) -> Evolution:
        lattice, encoding = self.lattice, self.encoding
        opening, endings = None, tuple[Kernel, ...]()
        if self._merges_half_steps:
            before, after = self._halves(bit=0)
            opening, endings = self._whole(before), (self._whole(*self._transport(), after),)
            step = self._whole(*self._transport(), self.collision())
        else:
            step = self._step(self.first_reading())
        return Evolution(
            grid=lattice.grid,
            time_step=lattice.time_step,
            final_time=lattice.problem.final_time,
            sample_interval=lattice.problem.sample_interval,
            initial_fields=self._initial_fields,
            encode=encoding.encode,
            decode=encoding.decode,
            preparation=self.preparation(),
            step=step,
            opening=opening,
            endings=endings,
            feedback=None if self.coherent else self._feedback(step),
        )

    @property
    def _merges_half_steps(self) -> bool:
        lattice = self.lattice
        collides = lattice.scheme.tortoise and lattice.options.collision != "none"
        return collides and self.coherent and lattice.recipe.name == "tuned"

    def _halves(self, bit: int) -> tuple[Kernel, Kernel]:
        """The collisions before and after a move. The second has the ancilla `bit`."""
        before = self.collision(_BEFORE_MOVE)
        alike = not (bit or self.lattice.scheme.balanced)
        return before, before if alike else self.collision(_AFTER_MOVE, bit)

    def _step(self, read: LastReadout | None) -> Kernel:
        options, gauge = self.lattice.options, None if read is None else read.gauge
        scheme = self.lattice.scheme
        if scheme.tortoise:
            before, after = self._halves(bit=1)
            return self._whole(before, *self._transport(), after)
        source = self.collision(read=read)
        if source.operations and not (scheme.as_printed or scheme.block):
            source = Kernel((*INTERFERENCE, source), "collision", gain=math.sqrt(2))
        if scheme.lifted:
            # The walk would carry the products at the wrong speeds, so they are used first.
            return self._whole(source, *self._transport())
        if options.collision_control == "after":
            if gauge is None:
                return self._whole(self._static_transport, source)
            return self._whole(self._whole(*self._transport(gauge)), source)
        return self._whole(*self._transport(gauge, before_decoding=(source,)))

    def _whole(self, *parts: Kernel) -> Kernel:
        return Kernel(
            tuple(part for part in parts if part.operations),
            coin_qubits=self.encoding.coin_qubits,
            gain=math.prod(part.gain for part in parts),
            register_order=self.lattice.register_order,
        )

    def _transport(
        self, gauge: Gauge | None = None, before_decoding: tuple[Kernel, ...] = ()
    ) -> list[Kernel]:
        """Advection and then the shift. After each move, what crossed an edge leaks away."""
        lattice, options = self.lattice, self.lattice.options
        light, *others = self._static_moves if gauge is None else self._moves(gauge)
        parts = light.parts(options.lapse)
        moves = [(*parts[:2], *before_decoding, *parts[2:]), *(move.parts() for move in others)]
        if options.lapse == "none":
            moves[0] = (advection(lattice),)
        leaking = len(moves) if options.boundary == "leakage" else 0
        if self._decoding_absorbs:
            leaking = int(options.lapse == "none")
        for bit in range(leaking):
            moves[bit] += (boundary.leakage(lattice, bit),)
        return [part for move in moves for part in move]

    @cached_property
    def _static_transport(self) -> Kernel:
        """One object for every step, so that an engine compiles it once."""
        return self._whole(*self._transport())

    @cached_property
    def _static_moves(self) -> list[Subroutine]:
        return self._moves(None)

    def _moves(self, gauge: Gauge | None) -> list[Subroutine]:
        lattice, absorbing = self.lattice, self._decoding_absorbs
        light = lapse(lattice, gauge, absorbing=absorbing)
        return [light, *shifts(lattice, gauge, absorbing=absorbing)]

    @property
    def _empties_last_site(self) -> bool:
        options = self.lattice.options
        wholly = options.boundary == "leakage" and options.leak_probability in (None, 1)
        return wholly and not self.lattice.scheme.as_printed

    @property
    def _decoding_absorbs(self) -> bool:
        """An exact multiplexer takes an odd site for free. A tolerance needs smooth angles."""
        exactly = self.lattice.recipe.name == "tuned" and not self.lattice.choices.tolerance
        return self._empties_last_site and exactly

    def _initial_fields(self) -> Reals:
        most = (_MOST_ENTRIES >> 2 * self.encoding.coin_qubits).bit_length() - 1
        if self.lattice.qubits > most:
            raise NotApplicableError(
                f"running this scheme is limited to {most} grid qubits, for its memory; qnr cost "
                "counts larger circuits without running them"
            )
        return self.encoding.initial_fields()

    def _feedback(self, first: Kernel) -> Feedback:
        scheme = self.lattice.scheme

        def step(fields: Reals) -> Kernel:
            return self._step(self._reading(fields)) if scheme.relinearised else first

        return Feedback(step, traced=scheme.as_printed, repair=self._repair)

    def _reading(self, fields: Reals) -> LastReadout:
        gauge = self._gauge(fields) if self.lattice.problem.dynamical_gauge else None
        return LastReadout(lambda sites: fields[:, sites], gauge)

    def _gauge(self, fields: Reals) -> Gauge:
        background = self.lattice.background(np.arange(fields.shape[1]))
        return dynamical_gauge(background, fields, self.lattice.grid.spacing)

    def _repair(self, fields: Reals) -> Reals:
        """Smoothing and boundaries act on what is encoded, which may include the background."""
        lattice, options = self.lattice, self.lattice.options
        sites = np.arange(lattice.grid.sites) + lattice.padding
        if lattice.problem.dynamical_gauge:
            # The shift drags the background. No linear gate adds a term, so it is added here.
            drag = self._gauge(fields).shift * background_slope(lattice.background(sites))
            fields = fields + lattice.time_step * drag
        offset = self.encoding.offset(sites)
        # What smoothing, drag or noise puts on an emptied site would wrap round.
        rule = "bookkeeping" if self._empties_last_site else options.boundary
        edges = boundary.REPAIRS.get(rule, np.asarray)
        return edges(smoother(options.step_smoothing or "none")(fields + offset)) - offset
