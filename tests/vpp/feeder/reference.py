"""The village feeder, its fleet, and the same circuit built the ordinary OpenDSS way, to compare with."""

from pathlib import Path

import numpy as np
from dss import DSS

from vpp.feeder import Connection

MODELS = Path(__file__).parent / "models"
VILLAGE = MODELS / "village.dss"

# Each connection, and how an OpenDSS user would write it as a load.
WIRING = [
    (Connection("one phase", "Church.1", False, 0), "bus1=church.1 phases=1 kv=2.4"),
    (Connection("lateral", "farm", False, 0.33), "bus1=farm.2 phases=1 kv=2.4"),
    (Connection("named ground", "green.3.0", False, 0), "bus1=green.3 phases=1 kv=2.4"),
    (Connection("three phases", "green", False, -0.48), "bus1=green phases=3 kv=4.16"),
    (Connection("one delta leg", "church.3.1", True, 0.2), "bus1=church.3.1 phases=1 conn=delta kv=4.16"),
    (Connection("delta", "mill", True, 0), "bus1=mill phases=3 conn=delta kv=4.16"),
    (Connection("far phase b", "church.2", False, 0), "bus1=church.2 phases=1 kv=2.4"),
    (Connection("two legs", "house", False, 0), "bus1=house.1.2 phases=2 kv=0.208"),
    (Connection("240 V", "house.1.2", True, 0.33), "bus1=house.1.2 phases=1 conn=delta kv=0.24"),
    (Connection("to neutral", "shop.2.4", False, 0), "bus1=shop.2.4 phases=1 kv=0.277"),
]
FLEET = [connection for connection, _ in WIRING]
RATING_KW = np.array([250.0, 200, 250, 400, 250, 400, 250, 15, 15, 30])


class Reference:
    """The fleet as constant-power loads, solved by OpenDSS's own commands after its controls have settled."""

    def __init__(self, load_scale, nodes):
        DSS.AllowChangeDir = False
        self.engine = DSS.NewContext()
        self.engine(f'redirect "{VILLAGE}"\nset loadmult={load_scale} maxcontroliter=100 maxiter=200\nsolve')
        for index, (_, wiring) in enumerate(WIRING):
            self.engine(f"new load.fleet{index} {wiring} kw=0 kvar=0 status=fixed vminpu=0 vlowpu=0 vmaxpu=9")
        self.engine("set controlmode=off tolerance=1e-11")
        self.nodes = nodes

    def solve(self, power_kw):
        """Voltages in pu, and export in kW."""
        for index, (connection, kw) in enumerate(zip(FLEET, power_kw, strict=True)):
            self.engine(f"edit load.fleet{index} kw={-kw} kvar={-kw * connection.kvar_per_kw}")
        self.engine("solve")
        circuit = self.engine.ActiveCircuit
        assert circuit.Solution.Converged
        volts = dict(zip(circuit.AllNodeNames, circuit.AllBusVolts.view(complex), strict=True))
        base_volts = {bus.Name: 1000 * bus.kVBase for bus in circuit.Buses}

        def voltage_pu(name):
            bus, phase, *neutral = name.split(".")
            return abs(volts[f"{bus}.{phase}"] - sum(volts[f"{bus}.{n}"] for n in neutral)) / base_volts[bus]

        return np.array([voltage_pu(name) for name in self.nodes]), circuit.TotalPower[0]
