"""Judges traces of the paper's benchmarks with RTAMT, which shares nothing with shieldc.

Usage: rtamt_judge.py REQUIREMENT,... TRACE.csv...
Prints a line for each trace: the requirements that it violates.

The formulas restate `examples/*.shield` in RTAMT's syntax, with times in steps. RTAMT measures a
margin and cannot tell `<` from `<=`, so each comparison is decided exactly here and given as 1 or -1.
"""

import csv
import re
import sys
from collections.abc import Callable
from fractions import Fraction
from importlib import import_module
from types import SimpleNamespace
from typing import NamedTuple

# RTAMT takes a deadline past a trace's end as missed, so no obligation starts in this many last steps.
TAIL = 101


class Requirement(NamedTuple):
    """`body` holds at each step from `first` to `last`; its atoms are `p`, `q` and `r`."""

    body: str
    atoms: Callable[[SimpleNamespace], list[bool]]
    first: int = 0
    last: int = sys.maxsize


def within(value: Fraction, bound: str) -> bool:
    return abs(value) < Fraction(bound)


def gap(s: SimpleNamespace) -> Fraction:
    return Fraction(s.pos_lead - s.pos_ego)


def error(s: SimpleNamespace) -> Fraction:
    return Fraction((s.y - s.y_ref) / s.y_ref)


def engine(body: str, atoms: Callable[[SimpleNamespace], list[bool]]) -> Requirement:
    return Requirement(body, atoms, first=1100, last=5000)


REQUIREMENTS = {
    "R26": engine("p -> q", lambda s: [s.mode == "normal", within(s.mu, "0.05")]),
    "R27": engine(
        "(rise(p) or fall(p)) -> (always[100,500] q)",
        lambda s: [s.throttle > 40, within(s.mu, "0.02")],
    ),
    "R32": engine(
        "(p and (next q)) -> (always[100,500] r)",
        lambda s: [s.mode == "power", s.mode == "normal", within(s.mu, "0.02")],
    ),
    "R33": engine("p -> q", lambda s: [s.mode == "power", within(s.mu, "0.2")]),
    "R34": engine(
        "(p and (rise(q) or fall(q))) -> (always[100,500] r)",
        lambda s: [
            s.mode in ("startup", "sensor_fail"),
            s.throttle > 40,
            within(s.mu, "0.1"),
        ],
    ),
    "D1": Requirement(
        "(not (once[0,20] p)) -> q",
        lambda s: [within(s.ego_y - s.adv_x, "4"), within(s.speed - 2, "0.2")],
    ),
    "D2": Requirement(
        "p -> (always[0,20] q)",
        lambda s: [within(s.ego_y - s.adv_x, "4"), within(s.speed, "0.1")],
    ),
    "A1": Requirement("p", lambda s: [gap(s) - s.v_ego * 3 / 2 > 10]),
    "A2": Requirement(
        "p -> (eventually[0,100] ((not p) or q))",
        lambda s: [gap(s) > 70, within(s.v_ego - s.v_cruise, "0.5")],
    ),
    "A3": Requirement("p", lambda s: [s.v_ego >= 0]),
    "A4": Requirement("p -> q", lambda s: [s.v_lead > 0, s.v_ego > 0]),
    "Q1": Requirement("(not p) -> q", lambda s: [s.clearance < 2, s.w_goal > 0]),
    "Q2": Requirement(
        "p -> (q and (always r))",
        lambda s: [
            s.clearance < 2,
            s.w_avoid > 0,
            s.clearance >= Fraction("0.5") or s.w_goal == 0,
        ],
    ),
    "C1": Requirement(
        "p -> (always[100,100] (always q))",
        lambda s: [s.kick == 1, within(error(s), "0.05")],
    ),
    "C2": Requirement(
        "p -> (always[0,200] q)",
        lambda s: [s.kick == 1, Fraction("-0.3") < error(s) < Fraction("0.2")],
    ),
    "C3": Requirement(
        "p -> (eventually[0,50] q)", lambda s: [s.kick == 1, within(error(s), "0.02")]
    ),
    "B1": Requirement(
        "(eventually[0,25] p) or (always[15,25] (q -> (eventually[0,10] p)))",
        lambda s: [s.bolus > 1, s.meal > 20],
    ),
    "W1": Requirement(
        "p -> (always[0,3] q)",
        lambda s: [s.level < 4, s.flow_out == 0 and 1 < s.flow_in < 2],
    ),
    "W2": Requirement(
        "p -> (always[0,3] q)",
        lambda s: [s.level > 93, s.flow_in == 0 and 0 < s.flow_out < 1],
    ),
}


def read(path: str) -> list[SimpleNamespace]:
    def value(cell: str) -> Fraction | str:
        return Fraction(cell) if re.fullmatch(r"-?[\d.]+", cell) else cell

    with open(path, newline="", encoding="utf-8") as file:
        rows = csv.DictReader(file)
        return [
            SimpleNamespace(**{name: value(cell) for name, cell in row.items()})
            for row in rows
        ]


def holds(requirement: Requirement, rows: list[SimpleNamespace]) -> bool:
    spec = import_module("rtamt").StlDiscreteTimeOfflineSpecification()
    signals = {"time": list(range(len(rows)))}
    for name, truths in zip(
        "pqr", zip(*map(requirement.atoms, rows), strict=True), strict=False
    ):
        spec.declare_var(name, "float")
        signals[name] = [1 if truth else -1 for truth in truths]
    spec.spec = requirement.body
    spec.parse()
    margins = [margin for _, margin in spec.evaluate(signals)][:-TAIL]
    return bool(min(margins[requirement.first : requirement.last + 1]) > 0)


def main() -> None:
    names, *paths = sys.argv[1:]
    for rows in map(read, paths):
        print(
            ",".join(
                name for name in names.split(",") if not holds(REQUIREMENTS[name], rows)
            )
        )


if __name__ == "__main__":
    main()
