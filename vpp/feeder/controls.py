"""Regulators, switched capacitors and generators that hold their voltage: reading and setting their state."""

from dataclasses import dataclass
from typing import Any

from vpp.feeder.engine import Engine

_CONSTANT_VOLTAGE_GENERATOR = 3
_WITHOUT_MEMORY = frozenset(
    {"vsource", "isource", "line", "transformer", "reactor", "capacitor", "load"}
    | {"regcontrol", "monitor", "energymeter"}
)
"""Kinds of element that keep nothing from one solution that bears on the next, except a tap."""


@dataclass(frozen=True)
class Positions:
    """Where the controls stand."""

    taps: tuple[float, ...]
    capacitor_steps: tuple[tuple[int, ...], ...]
    """Of the capacitors that have a control."""
    generator_kvar: tuple[float, ...]


class Controls:
    """Those of a newly built model. They are known by name, so they serve for every later build too."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._circuit = circuit = engine.circuit
        self._windings = [(control.Transformer, control.TapWinding) for control in circuit.RegControls]
        self._capacitors = list(dict.fromkeys(control.Capacitor for control in circuit.CapControls))
        self._generators = [
            unit.Name for unit in circuit.Generators if unit.Model == _CONSTANT_VOLTAGE_GENERATOR
        ]

    def have_memory(self) -> bool:
        """Whether a solution may leave more behind than taps and voltages.

        A capacitor's control remembers when it opened, a reversible regulator which way it faces, and an
        inverter whether it is on. Only building them anew clears that.
        """
        kinds = {name.partition(".")[0].lower() for name in self._circuit.AllElementNames}
        return any(any(True for _ in self._engine.each(kind)) for kind in kinds - _WITHOUT_MEMORY) or any(
            control.Properties(key).Val.lower().startswith(("y", "t"))
            for control in self._engine.each("regcontrol")
            for key in ("reversible", "cogen")
        )

    def read(self) -> Positions:
        return Positions(
            tuple(self._winding(*winding).Tap for winding in self._windings),
            tuple(tuple(map(int, self._capacitor(name).States)) for name in self._capacitors),
            tuple(map(self._output_kvar, self._generators)),
        )

    def move_to(self, positions: Positions) -> None:
        for winding, tap in zip(self._windings, positions.taps, strict=True):
            self._winding(*winding).Tap = tap
        for name, steps in zip(self._capacitors, positions.capacitor_steps, strict=True):
            capacitor = self._capacitor(name)
            # A control switches a bank by its terminal as well as by its steps. Leave it to the steps alone.
            self._circuit.ActiveCktElement.Close(1, 0)
            capacitor.States = list(steps)
        for name, kvar in zip(self._generators, positions.generator_kvar, strict=True):
            self._engine.run(f'edit "generator.{name}" model=1 kvar={kvar}')

    def forget_actions(self) -> None:
        """Drop the log of past tap changes, and those that a failed solution leaves pending."""
        # Being a command, this also clears the flag that such a solution leaves.
        self._engine.run("reset eventlog")
        self._circuit.CtrlQueue.ClearQueue()
        for control in self._circuit.RegControls:
            control.Reset()

    def _winding(self, transformer: str, number: int) -> Any:
        transformers = self._circuit.Transformers
        transformers.Name = transformer
        transformers.Wdg = number
        return transformers

    def _capacitor(self, name: str) -> Any:
        self._circuit.Capacitors.Name = name
        return self._circuit.Capacitors

    def _output_kvar(self, generator: str) -> float:
        self._circuit.SetActiveElement(f"generator.{generator}")
        return -float(self._circuit.ActiveCktElement.Powers[1::2].sum())
