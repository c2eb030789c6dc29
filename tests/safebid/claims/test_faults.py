"""The checks bite: with one line of the library made wrong, the claims that rest on it must fail."""

import __future__

import ast
import inspect
import textwrap
from functools import cached_property
from pkgutil import resolve_name

import pytest

import safebid as sb
from safebid.claims.runner import CLAIMS
from tests.safebid.claims.faults import FAULTS


@pytest.fixture
def plant(monkeypatch):
    def plant(fault):
        target, right, wrong, _ = FAULTS[fault]
        function = resolve_name(target)
        function = function.fget if isinstance(function, property) else function
        function = (
            function.func
            if isinstance(function, cached_property)
            else getattr(function, "__func__", function)
        )
        source = textwrap.dedent(inspect.getsource(function))
        assert source.count(right) == 1, f"the fault no longer fits {target}"
        # Inside a class, a method that calls super() compiles as it did in its own.
        tree = ast.parse("class Faulty:\n" + textwrap.indent(source.replace(right, wrong), " "))
        tree.body[0].body[0].decorator_list = []
        scope = dict(function.__globals__)
        exec(compile(tree, target, "exec", __future__.annotations.compiler_flag), scope)
        monkeypatch.setattr(function, "__code__", vars(scope["Faulty"])[function.__name__].__code__)

    return plant


def test_every_claim_is_the_target_of_a_fault():
    assert {name for *_, names in FAULTS.values() for name in names.split()} == set(CLAIMS)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_fails_its_claims_by_a_comparison(plant, fault):
    plant(fault)
    for finding in sb.verify(FAULTS[fault][-1].split()):
        assert finding.verdict == "failed", finding
        assert "Error" not in finding.summary, "the check crashed, where it should have compared"
        assert finding.counterexample is not None


def test_a_failure_is_shrunk_saved_and_replayed(plant, monkeypatch, command):
    plant("the first rejected bid as the price")
    result = command("verify payments --out found --report report.html", code=1)
    monkeypatch.undo()
    replay = result.out.split("payments: safebid ")[1].splitlines()[0]
    assert command(f"{replay} --json").json["rounds"] == 1
