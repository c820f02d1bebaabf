"""The multiphase power flow to first order, around a solved state with the fleet idle.

Bernstein and Dall'Anese, "Linear power-flow models in multiphase distribution networks" (2017), differentiate

    Y v = i_source + i_model(v) + Hᵀ conj(s / H v).

At s = 0 this gives J dv = Hᵀ conj(ds / H v), with J = Y − ∂i_model/∂v. Currents depend on conj(v) as well as
on v, so J is not a complex matrix: it acts on real and imaginary parts, stacked as [Re; Im].
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from groundwork.arrays import Floats, Ints
from groundwork.errors import SolverError
from vpp.feeder.circuit import Circuit
from vpp.feeder.gauges import Gauges
from vpp.feeder.nodes import Phasors, scaled_rows
from vpp.feeder.ports import Ports

_PROBE_PU = 1e-6
_MOST_DENSE_ENTRIES = 250_000
_BLOCK = 32
"""Right-hand sides solved together, which bounds the memory that a solve needs."""


class LinearModel:
    """Slopes of the rows and of the export. A large model keeps only the factors of J."""

    def __init__(self, circuit: Circuit, ports: Ports, gauges: Gauges, volts: Phasors) -> None:
        nodes = circuit.nodes
        self._nodes, self._ports, self._gauges, self._volts = nodes, ports, gauges, volts
        # Volts and amperes span many orders of magnitude on one feeder; pu and VA pivot better.
        base = nodes.base_volts
        try:
            # J has the symmetric pattern of a tree, which this ordering factorises with least fill.
            # Its columns have too few entries to gain from being grouped.
            self._factors = splu(
                _jacobian(circuit, volts),
                permc_spec="MMD_AT_PLUS_A",
                diag_pivot_thresh=0.1,
                relax=1,
                panel_size=1,
            )
        except RuntimeError as error:
            raise SolverError("the feeder cannot be linearised: a part of it is floating.") from error
        self._injection = _stack(scaled_rows(ports.amps_per_kw(volts), base))

        # Re(G dv) = Re G · Re dv − Im G · Im dv
        matrix = gauges.matrix
        entries = matrix.data * base[matrix.indices]
        columns = np.column_stack([matrix.indices, matrix.indices + len(base)]).ravel()
        self._to_rows = sparse.csr_array(
            (entries.conj().view(float), columns, 2 * matrix.indptr), shape=(gauges.rows, 2 * len(base))
        )

        self.export_per_kw: Floats = self._adjoint(_split(base * circuit.export_gradient(volts)))

        self._dense: Floats | None = None
        if gauges.rows * self._injection.shape[1] <= _MOST_DENSE_ENTRIES:
            self._dense = self.change(np.eye(self._injection.shape[1]))

    def change(self, power_kw: Floats) -> Floats:
        """Forward solves: pu in each row, for a dispatch or for each column of several."""
        if self._dense is not None:
            return self._dense @ power_kw
        if power_kw.ndim == 1:
            return self._forward(power_kw)
        change_pu = np.empty((self._gauges.rows, power_kw.shape[1]))
        for block in _blocks(power_kw.shape[1]):
            change_pu[:, block] = self._forward(power_kw[:, block])
        return change_pu

    def slopes(self, rows: Ints) -> Floats:
        """Adjoint solves: pu per kW, for some rows and every device."""
        if self._dense is not None:
            return self._dense[rows]
        slopes = np.empty((len(rows), self._injection.shape[1]))
        for block in _blocks(len(rows)):
            slopes[block] = self._adjoint(self._to_rows[rows[block]].toarray().T).T
        return slopes

    def slopes_at(self, row: int, power_kw: Floats) -> Floats:
        """One row's slopes at a dispatch rather than at idle: the gradient of the second-order model.

        At a dispatch the fleet's currents i(v) depend on the voltages too, so the adjoint λ of the row's
        value m solves Jᵀλ = ∇m + (∂i/∂v)ᵀλ. This takes one step of that fixed point, at the linear voltages.
        """
        base, ports, matrix = self._nodes.base_volts, self._ports, self._gauges.matrix
        volts = self._volts + base * _join(self._factors.solve(self._injection @ power_kw))
        across = ports.incidence @ volts

        def adjoint_across(gradient: Phasors) -> Phasors:
            stacked = self._factors.solve(_split(base * gradient), trans="T")
            return ports.incidence @ (base * _join(stacked))

        entries = slice(*matrix.indptr[row : row + 2])
        gradient = np.zeros_like(volts)
        gradient[matrix.indices[entries]] = matrix.data[entries].conj()
        if row < self._gauges.voltages:
            # A magnitude grows fastest along its own phasor, which the dispatch has turned.
            gradient *= np.exp(1j * np.angle(np.vdot(gradient, volts)))
        feedback = -adjoint_across(gradient) * (ports.va_per_kw @ power_kw) / across**2
        adjoint = adjoint_across(gradient + ports.to_nodes @ feedback.conj())
        return (ports.to_devices @ (adjoint / across)).real

    def _forward(self, power_kw: Floats) -> Floats:
        return self._to_rows @ self._factors.solve(self._injection @ power_kw)

    def _adjoint(self, gradient: Floats) -> Floats:
        return self._injection.T @ self._factors.solve(gradient, trans="T")


def _jacobian(circuit: Circuit, volts: Phasors) -> sparse.csc_array:
    """J, in VA per pu.

    ∂i_model/∂v is taken from OpenDSS by central differences, so it is right for every load model that OpenDSS
    has. A load sees only its own bus, so the kth node of every bus can be probed at once.
    """
    size, base = len(volts), circuit.nodes.base_volts
    probe_volts = _PROBE_PU * base
    admittance, dead = circuit.admittance(), np.flatnonzero(circuit.nodes.is_dead)
    across = np.repeat(np.arange(size), np.diff(admittance.indptr))
    # A dead part may float. Grounding it changes nothing else, and keeps J invertible.
    parts = [(admittance.indices, across, admittance.data), (dead, dead, np.ones(len(dead)))]
    parts += [(rows, size + columns, 1j * siemens) for rows, columns, siemens in parts]
    for mate in circuit.nodes.bus_mates.T:
        felt = np.flatnonzero(mate >= 0)
        probe = np.where(mate == np.arange(size), probe_volts, 0)
        for offset, direction in ((0, 1), (size, 1j)):
            step = direction * probe
            change = circuit.model_amps(volts + step) - circuit.model_amps(volts - step)
            parts.append((felt, offset + mate[felt], -change[felt] / (2 * probe_volts[felt])))
    # One sparse matrix is made from all the entries, because each costs more to make than its arithmetic.
    rows, columns, siemens = map(np.concatenate, zip(*parts, strict=True))
    entries = _split(base[rows] * siemens * base[columns % size])
    places = np.concatenate([rows, size + rows]), np.tile(columns, 2)
    jacobian = sparse.csc_array((entries, places), shape=(2 * size, 2 * size))
    jacobian.eliminate_zeros()
    return jacobian


def _stack(matrix: sparse.csr_array) -> sparse.csr_array:
    starts = np.concatenate([matrix.indptr, matrix.nnz + matrix.indptr[1:]])
    rows, columns = matrix.shape
    return sparse.csr_array((_split(matrix.data), np.tile(matrix.indices, 2), starts), (2 * rows, columns))


def _split(phasors: Phasors) -> Floats:
    return np.concatenate([phasors.real, phasors.imag])


def _join(stacked: Floats) -> Phasors:
    real, imaginary = stacked.reshape(2, -1)
    return real + 1j * imaginary


def _blocks(count: int) -> list[slice]:
    return [slice(first, first + _BLOCK) for first in range(0, count, _BLOCK)]
