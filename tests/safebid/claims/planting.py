"""Planting a fault as a change of behaviour, which outlives a rewriting or a move of the code."""

import importlib
import inspect
import pkgutil
import sys
from collections.abc import Callable
from functools import cache, cached_property, wraps
from typing import NamedTuple

PACKAGES = ("uniform_price", "graphs", "oracles", "bounds", "safebid")
# The checks have twins with the names of what they check, and the commands have functions of such names.
NO_TARGETS = ("safebid.claims", "safebid.proofs", "safebid.cli", "safebid.plots", "safebid.studies")


class Fault(NamedTuple):
    targets: list[str]
    wrong: Callable
    claims: list[str]


FAULTS: dict[str, Fault] = {}


def fault(targets, claims):
    """Register a function that answers in place of each target, and the claims that must then fail.

    A target is `function` or `Class.member`, in whichever module defines it; `module:function` tells two
    of one name apart. The function is given a `Call`.
    """

    def register(wrong):
        assert wrong.__name__ not in FAULTS
        FAULTS[wrong.__name__] = Fault(targets.split(), wrong, claims.split())
        return wrong

    return register


class Call:
    """One call of a target.

    `call.pairs` is an argument, `call()` the right result, and `call(pairs=1)` that with an argument changed.
    """

    def __init__(self, right, bound):
        bound.apply_defaults()
        self._right, self._bound = right, bound

    def __getattr__(self, name):
        return self._bound.arguments[name]

    def __call__(self, /, **changes):
        assert changes.keys() <= self._bound.arguments.keys()
        changed = inspect.BoundArguments(self._bound.signature, self._bound.arguments | changes)
        return self._right(*changed.args, **changed.kwargs)


def plant(name, monkeypatch):
    """Make a fault's targets go wrong, under every name and in every module that has imported them."""
    targets, wrong, _ = FAULTS[name]
    for target in targets:
        owner, _, member = target.rpartition(":")[2].partition(".")
        found = _defined(owner, inside=target.rpartition(":")[0])
        if member:
            right, holders = inspect.getattr_static(found, member), [found]
        else:
            right, holders = found, _our_modules()
        faulty = _faulty(right, wrong, member)
        for holder in holders:
            for alias in [alias for alias, value in vars(holder).items() if value is right]:
                monkeypatch.setattr(holder, alias, faulty)
        if member:  # it may be inherited
            monkeypatch.setattr(found, member, faulty)


def _faulty(right, wrong, name):
    """A stand-in of the same kind: a function, a property or a class method."""
    if isinstance(right, property):
        return property(_faulty(right.fget, wrong, name))
    if isinstance(right, classmethod | staticmethod):
        return type(right)(_faulty(right.__func__, wrong, name))
    if isinstance(right, cached_property):
        cached = cached_property(_faulty(right.func, wrong, name))
        cached.__set_name__(None, name)
        return cached
    signature = inspect.signature(right)

    @wraps(right)
    def faulty(*args, **kwargs):
        return wrong(Call(right, signature.bind(*args, **kwargs)))

    return faulty


@cache
def _our_modules():
    """All are imported first, or one that came later would keep the fault after the test."""
    for package in map(importlib.import_module, PACKAGES):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if not module.name.endswith("__main__"):
                importlib.import_module(module.name)
    return [module for name, module in list(sys.modules.items()) if name.split(".")[0] in PACKAGES]


def _defined(name, inside):
    found = [
        vars(module)[name]
        for module in _our_modules()
        if getattr(vars(module).get(name), "__module__", None) == module.__name__
        and (module.__name__.startswith(inside) if inside else not module.__name__.startswith(NO_TARGETS))
    ]
    assert len(found) == 1, f"{name} is defined {len(found)} times, expected once"
    return found[0]
