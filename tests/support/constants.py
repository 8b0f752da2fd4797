"""Every constant that a stored figure or state can depend on, by its name alone, so that it may move between files."""

import ast
from collections import defaultdict
from dataclasses import asdict, is_dataclass
from functools import partial
from importlib import import_module
from pathlib import Path
from pkgutil import walk_packages

import numpy as np

RECOMPUTED = ("analysis", "forecast", "models", "planning")
ALSO = ("core.failure_data", "core.values", "inputs.counting.tickets", "inputs.counting.observation")


def leaves(thing, name=""):
    if isinstance(thing, partial):
        thing = thing.keywords
    elif is_dataclass(thing) and not isinstance(thing, type):
        thing = asdict(thing)
    elif hasattr(thing, "_asdict"):
        thing = thing._asdict()
    if isinstance(thing, dict):
        for key, value in thing.items():
            yield from leaves(value, key)
    elif not callable(thing):
        yield name, list(thing) if isinstance(thing, tuple) else thing


def of_method(method):
    return sorted(map(list, leaves(method)), key=str)


def _is_numeric(value):
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, tuple | list) else None
    return isinstance(value, int | float | np.ndarray) if parts is None else all(map(_is_numeric, parts))


def shared():
    """List the numbers that stand at the top of a module, and so serve every method."""
    packages = [import_module(f"faultcast.{name}") for name in RECOMPUTED]
    names = [each.name for package in packages for each in walk_packages(package.__path__, f"{package.__name__}.")]
    found = defaultdict(list)
    for module in map(import_module, (*names, *(f"faultcast.{name}" for name in ALSO))):
        for statement in ast.parse(Path(module.__file__).read_text("utf-8")).body:
            targets = ast.walk(statement.targets[0]) if isinstance(statement, ast.Assign) else ()
            for name in (node.id for node in targets if isinstance(node, ast.Name)):
                if _is_numeric(value := getattr(module, name)):
                    numbers = np.ravel(np.array(list(value.values()) if isinstance(value, dict) else value, object))
                    found[name].append(" ".join(f"{x:.9g}" for each in numbers for x in np.ravel(each)))
    return dict(sorted(found.items()))
