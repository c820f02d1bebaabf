"""MATPOWER case files, parsed and never executed.

A case is a MATLAB program. Most only state tables, but the distribution cases state ohms and kW and then
rescale whole columns; a reader that takes the tables alone is wrong by a factor of a thousand. So tables,
names, arithmetic on scalars and the rescaling of columns are understood, and any other statement is refused.
"""

import ast
import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from groundwork.errors import InputError
from groundwork.text import read_text

COLUMNS = {
    "bus": "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
    "gen": "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN",
    "branch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS",
    "gencost": "MODEL STARTUP SHUTDOWN NCOST",
}
"""The columns that each table must have, as MATPOWER names them. Further ones are numbered, from 0."""

_REQUIRED = ("bus", "gen", "branch")
_QUOTED = r"'[^'\n]*'|\"[^\"\n]*\""
_COMMENT = re.compile(rf"({_QUOTED})|^[ \t]*%\{{[ \t]*$(?s:.*?)^[ \t]*%\}}|(\.\.\.).*\n|[%#].*", re.MULTILINE)
_STATEMENT = re.compile(rf"(?:{_QUOTED}|\[[^\]]*\]|\{{[^}}]*\}}|[^;\n])+")
_JOINED = "\v"
"""Stands for a line break that `...` continues, so that lines can still be counted."""
_HARMLESS = re.compile(r"function\b.*|end|endfunction|define_constants|\[[\w\s,~]*\]\s*=\s*idx_\w+")
_COLUMNS_OF = r"mpc\.(\w+)\(\s*:\s*,([\w\s,\[\]]+)\)"
_RESCALING = re.compile(rf"{_COLUMNS_OF}\s*=\s*{_COLUMNS_OF}\s*\.?([*/].+)", re.DOTALL)
_CELL = re.compile(r"mpc\.(\w+)\(\s*(\d+)\s*,\s*(\w+)\s*\)")
_OPERATORS: dict[type[ast.AST], Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS = {"sqrt": math.sqrt, "sin": math.sin, "cos": math.cos, "tan": math.tan, "acos": math.acos}


@dataclass(frozen=True)
class Case:
    """A case in MATPOWER's own units: MW, MVAr, and per unit on `base_mva`."""

    base_mva: float
    tables: Mapping[str, pd.DataFrame]
    """`bus`, `gen` and `branch`, and any others such as `gencost` and `dcline`. All values are floats."""
    names: Mapping[str, tuple[str, ...]]
    """Lists of text, such as `bus_name` and `genfuel`."""


def is_case(text: str) -> bool:
    """Whether this text sets out to be a MATPOWER case."""
    return re.search(r"^[ \t]*mpc\.(bus|baseMVA)\s*=", text, re.MULTILINE) is not None


def read_case(path: Path) -> Case:
    """The case in a file of format version 2."""
    reader = _Reader()
    for line, statement in _statements(read_text(path)):
        if statement == "return":
            break
        try:
            reader.take(statement)
        except (ValueError, LookupError, ArithmeticError, SyntaxError, RecursionError) as error:
            reason = str(error) if isinstance(error, _TableError) else _not_understood(statement)
            line += error.lines_down if isinstance(error, _TableError) else 0
            raise InputError(f"{path}, line {line}: {reason}") from None
    for name in ("baseMVA", *_REQUIRED):
        if name not in reader.tables and f"mpc.{name}" not in reader.scalars:
            raise InputError(f"{path} has no mpc.{name}; give a MATPOWER case of format version 2")
    case = Case(reader.scalars["mpc.baseMVA"], reader.tables, reader.names)
    _check(path, case)
    return case


def _check(path: Path, case: Case) -> None:
    if not 0 < case.base_mva < math.inf:
        raise InputError(f"{path}: mpc.baseMVA is {case.base_mva:g}; it must be positive")
    buses = case.tables["bus"]["BUS_I"]
    if buses.duplicated().any():
        raise InputError(f"{path}: bus {buses[buses.duplicated()].iloc[0]:.0f} is in mpc.bus twice")
    for table, column in (("gen", "GEN_BUS"), ("branch", "F_BUS"), ("branch", "T_BUS")):
        ends = case.tables[table][column]
        if len(unknown := ends[~ends.isin(buses)]):
            raise InputError(f"{path}: mpc.{table} names bus {unknown.iloc[0]:.0f}, which is not in mpc.bus")


def _not_understood(statement: str) -> str:
    return (
        f"{' '.join(statement.split())[:80]!r} is not understood. A case is read, never run: it may state "
        "tables and rescale their columns. Run it in MATPOWER, and write the result with savecase."
    )


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Each statement without its comments, and the line that it begins on."""
    code = _COMMENT.sub(
        lambda found: found[1] or (_JOINED if found[2] else "\n" * found[0].count("\n")),
        text,
    )
    line, counted = 1, 0
    for found in _STATEMENT.finditer(code):
        line += code.count("\n", counted, found.start()) + code.count(_JOINED, counted, found.start())
        counted = found.start()
        if statement := found[0].strip():
            yield line, statement


class _TableError(ValueError):
    def __init__(self, reason: str, lines_down: int) -> None:
        super().__init__(reason)
        self.lines_down = lines_down


class _Reader:
    """What the statements so far have defined."""

    def __init__(self) -> None:
        self.tables: dict[str, pd.DataFrame] = {}
        self.names: dict[str, tuple[str, ...]] = {}
        self.scalars = {"pi": math.pi}

    def take(self, statement: str) -> None:
        if _HARMLESS.fullmatch(statement):
            return
        if rescaling := _RESCALING.fullmatch(statement):
            self._rescale(*rescaling.groups())
            return
        target, _, value = (part.strip() for part in statement.partition("="))
        if not re.fullmatch(r"mpc(\.\w+)+|(?!mpc$)\w+", target):
            raise ValueError(target)
        field = target.removeprefix("mpc.")
        if field != target and value.startswith("[") and value.endswith("]"):
            self.tables[field] = self._table(field, value[1:-1])
        elif field != target and (value.startswith("{") or re.fullmatch(_QUOTED, value)):
            self.names[field] = tuple(name[1:-1].strip() for name in re.findall(_QUOTED, value))
        elif field in self.tables:
            raise ValueError(target)
        else:
            self.scalars[target] = self._number(value)

    def _table(self, name: str, body: str) -> pd.DataFrame:
        labels: list[Any] = COLUMNS.get(name, "").split()
        rows: list[list[float]] = []
        for down, line in enumerate(body.split("\n")):
            for cells in filter(None, (row.replace(",", " ").split() for row in line.split(";"))):
                width = len(rows[0]) if rows else max(len(cells), len(labels))
                if len(cells) != width:
                    raise _TableError(f"this row of mpc.{name} has {len(cells)} values, not {width}", down)
                try:
                    rows.append([self._number(cell) for cell in cells])
                except (ValueError, LookupError, ArithmeticError, SyntaxError):
                    raise _TableError(f"this row of mpc.{name} is not all numbers", down) from None
        labels += range(len(labels), len(rows[0]) if rows else 0)
        return pd.DataFrame(np.reshape(rows, (len(rows), len(labels))), columns=labels)

    def _rescale(self, table: str, columns: str, from_table: str, from_columns: str, factor: str) -> None:
        product = self._parse(f"1{factor}")
        if not (isinstance(product, ast.BinOp) and isinstance(product.op, ast.Mult | ast.Div)):
            raise ValueError(factor)
        values = self.tables[from_table][self._labels(from_table, from_columns)].to_numpy()
        self.tables[table][self._labels(table, columns)] = values * self._evaluate(product)

    def _labels(self, table: str, columns: str) -> list[Any]:
        """Columns by MATPOWER's names, or by its numbers, which start from 1."""
        known = dict(enumerate(self.tables[table].columns, start=1))
        known_as = {str(number): label for number, label in known.items()}
        known_as |= {label: label for label in known.values() if isinstance(label, str)}
        return [known_as[word] for word in re.findall(r"\w+", columns)]

    def _number(self, text: str) -> float:
        try:
            return float(text)
        except ValueError:
            return self._evaluate(self._parse(text))

    def _parse(self, text: str) -> ast.expr:
        def cell(found: re.Match[str]) -> str:
            (label,) = self._labels(found[1], found[3])
            return f"({float(self.tables[found[1]][label][int(found[2]) - 1])!r})"

        return ast.parse(" ".join(_CELL.sub(cell, text).replace("^", "**").split()), mode="eval").body

    def _evaluate(self, node: ast.expr) -> float:
        match node:
            case ast.Constant(value=int() | float() as value):
                return float(value)
            case ast.Name() | ast.Attribute():
                return self.scalars[ast.unparse(node)]
            case ast.UnaryOp():
                return _OPERATORS[type(node.op)](self._evaluate(node.operand))
            case ast.BinOp():
                return _OPERATORS[type(node.op)](self._evaluate(node.left), self._evaluate(node.right))
            case ast.Call(func=ast.Name(id=name), args=[argument]):
                return _FUNCTIONS[name](self._evaluate(argument))
        raise ValueError(ast.unparse(node))
