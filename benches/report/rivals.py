"""Times Spot or Acacia on the LTL formula on standard input, leaving out start-up and imports.

Usage: rivals.py spot|acacia INPUT,... OUTPUT,...
Prints "ready" once the tool is loaded, then the seconds and whether it found a strategy.
"""

import importlib
import sys
import time
from types import ModuleType


def with_spot(
    spot: ModuleType, formula: str, _inputs: list[str], outputs: list[str]
) -> bool:
    return bool(spot.solve_game(spot.ltl_to_game(formula, outputs)))


def with_acacia(
    acacia: ModuleType, formula: str, inputs: list[str], outputs: list[str]
) -> bool:
    # Acacia takes the automaton of the bad plays. A safety formula needs no larger bound on its visits.
    bound = 2
    game = acacia.create_twa(f"!({formula})", inputs, outputs)
    acacia.preprocess_aut_standard(game, bound)
    acacia.set_bool_thresh_forward_saturation(game, bound)
    return bool(acacia.solve_acacia_safety_game(game, bound, bound, 1).is_real())


def main() -> None:
    tool, inputs, outputs = sys.argv[1:]
    name, solve = {
        "spot": ("spot", with_spot),
        "acacia": ("acacia_boomslang", with_acacia),
    }[tool]
    module = importlib.import_module(name)
    formula = sys.stdin.read()
    print("ready", flush=True)
    start = time.perf_counter()
    found = solve(module, formula, inputs.split(","), outputs.split(","))
    print(time.perf_counter() - start, found)


if __name__ == "__main__":
    main()
