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
from vpp.feeder.nodes import Phasors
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
        base = sparse.diags_array(np.tile(nodes.base_volts, 2))
        try:
            # J has the symmetric pattern of a tree, which this ordering factorises with least fill.
            self._factors = splu(
                (base @ _jacobian(circuit, volts) @ base).tocsc(),
                permc_spec="MMD_AT_PLUS_A",
                diag_pivot_thresh=0.1,
            )
        except RuntimeError as error:
            raise SolverError("the feeder cannot be linearised: a part of it is floating.") from error
        self._injection = (base @ _stack(ports.amps_per_kw(volts))).tocsr()

        # Re(G dv) = Re G · Re dv − Im G · Im dv
        self._to_rows = (_stack(gauges.matrix.T.conj().tocsr()).T @ base).tocsr()

        gradient = circuit.export_gradient(volts)
        self.export_per_kw: Floats = self._adjoint(base @ _split(gradient))

        self._dense: Floats | None = None
        devices = self._injection.shape[1]
        if gauges.rows * devices <= _MOST_DENSE_ENTRIES:
            self._dense = self.change(np.eye(devices))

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
    """J, in siemens.

    ∂i_model/∂v is taken from OpenDSS by central differences, so it is right for every load model that OpenDSS
    has. A load sees only its own bus, so the kth node of every bus can be probed at once.
    """
    size = len(volts)
    probe_volts = _PROBE_PU * circuit.nodes.base_volts
    rows, columns, slopes = [], [], []
    for mate in circuit.nodes.bus_mates.T:
        felt = np.flatnonzero(mate >= 0)
        probe = np.where(mate == np.arange(size), probe_volts, 0)
        for offset, direction in ((0, 1), (size, 1j)):
            step = direction * probe
            change = circuit.model_amps(volts + step) - circuit.model_amps(volts - step)
            rows.append(felt)
            columns.append(offset + mate[felt])
            slopes.append(change[felt] / (2 * probe_volts[felt]))
    model = sparse.csc_array(
        (np.concatenate(slopes), (np.concatenate(rows), np.concatenate(columns))), shape=(size, 2 * size)
    )
    # A dead part may float. Grounding it changes nothing else, and keeps J invertible.
    admittance = circuit.admittance() + sparse.diags_array(circuit.nodes.is_dead.astype(float))
    return _stack(sparse.hstack([admittance, 1j * admittance], format="csc") - model)


def _stack(matrix: sparse.csr_array) -> sparse.csr_array:
    return sparse.vstack([matrix.real, matrix.imag], format=matrix.format)


def _split(phasors: Phasors) -> Floats:
    return np.concatenate([phasors.real, phasors.imag])


def _join(stacked: Floats) -> Phasors:
    real, imaginary = stacked.reshape(2, -1)
    return real + 1j * imaginary


def _blocks(count: int) -> list[slice]:
    return [slice(first, first + _BLOCK) for first in range(0, count, _BLOCK)]
