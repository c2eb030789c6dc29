"""The guard itself: take one thing of each kind away from the running package, and see it named."""

import inspect
import json
import shutil

import numpy as np
import pytest
import typer

import bounds
import safebid as sb
from tests.releases.breaks import argument_breaks, surface_breaks
from tests.releases.snapshots import SAMPLES, script_breaks, snapshot
from tests.releases.surface import arguments, describe_members, describe_surface

RELEASE = "0.1.0"


@pytest.fixture
def breaks(examples):
    return lambda: list(surface_breaks(snapshot(RELEASE, "surface"), describe_surface(examples)))


@pytest.fixture
def edit_commands(monkeypatch):
    """Apply a change to the tree of commands whenever one is built."""
    build = typer.main.get_command

    def install(change):
        def build_and_change(app):
            root = build(app)
            change(root.commands)
            return root

        monkeypatch.setattr(typer.main, "get_command", build_and_change)

    return install


def test_a_name_dropped_from_all_is_noticed(monkeypatch, breaks):
    monkeypatch.setattr(bounds, "__all__", [name for name in bounds.__all__ if name != "worst_case"])
    assert "name bounds.worst_case: it is gone" in breaks()


def test_an_inherited_method_and_an_instance_attribute_are_noticed(monkeypatch, examples, breaks):
    monkeypatch.delattr(next(base for base in sb.Hedge.__mro__ if "reveal" in vars(base)), "reveal")
    monkeypatch.delattr(examples["Campaign"], "path")
    assert {"member Hedge.reveal: it is gone", "member Campaign.path: it is gone"} <= set(breaks())


def test_a_dataclass_field_is_noticed(monkeypatch, examples, breaks):
    monkeypatch.delitem(vars(examples["Campaign.status().entries[0]"]), "strategy")
    monkeypatch.delitem(examples, "Campaign.status()")  # its own members need that field
    assert "member Campaign.status().entries[0].strategy: it is gone" in breaks()


def test_an_argument_is_noticed(monkeypatch, breaks):
    signature = inspect.signature(sb.best_safe)
    kept = [each for each in signature.parameters.values() if each.name != "solver"]
    monkeypatch.setattr(sb.best_safe, "__signature__", signature.replace(parameters=kept), raising=False)
    assert "name safebid.best_safe: the argument solver is gone" in breaks()


def test_a_command_a_flag_and_a_default_are_noticed(edit_commands, breaks):
    def change(commands):
        del commands["campaign"].commands["undo"]
        commands["solve"].params = [each for each in commands["solve"].params if "--roi" not in each.opts]
        next(each for each in commands["learn"].params if "--pairs" in each.opts).default = 5

    edit_commands(change)
    assert {
        "command safebid campaign undo: it is gone",
        "command safebid solve --roi: it is gone",
        "command safebid learn --pairs: default was 4, and is 5",
    } <= set(breaks())


def test_a_json_key_is_noticed_in_python_and_in_a_command(monkeypatch, breaks, tmp_path):
    whole = sb.Solution.to_dict
    monkeypatch.setattr(
        sb.Solution, "to_dict", lambda self: {key: each for key, each in whole(self).items() if key != "gap"}
    )
    assert "to_dict Solution: the key .gap is gone" in breaks()
    assert "the key .gap is gone" in "".join(script_breaks(RELEASE, "bid table", tmp_path))


@pytest.mark.parametrize(("script", "key"), [("learn hedge", ".value was"), ("campaign plain", ".bids")])
def test_other_random_draws_are_noticed(script, key, monkeypatch, tmp_path):
    seeded = np.random.default_rng
    monkeypatch.setattr(np.random, "default_rng", lambda seed=None: seeded(seeded(seed).integers(2**32)))
    assert key in "".join(script_breaks(RELEASE, script, tmp_path))


def test_a_file_read_without_one_of_its_rules_is_noticed(monkeypatch, tmp_path):
    samples = shutil.copytree(SAMPLES / RELEASE, tmp_path / "samples" / RELEASE)
    instance = json.loads((samples / "instance-budget.json").read_text("utf-8"))
    del instance["rules"]["budget"]
    (samples / "instance-budget.json").write_text(json.dumps(instance), "utf-8")
    monkeypatch.setattr("tests.releases.snapshots.SAMPLES", samples.parent)
    assert ".value was" in "".join(script_breaks(RELEASE, "instance budget", tmp_path / "work"))


@pytest.mark.parametrize(
    ("changed", "reason"),
    [
        (lambda v, pairs=2, *, seed=0: 0, "the argument values is gone"),
        (lambda values, lot=1, pairs=2, *, seed=0: 0, "the argument pairs has moved from position 2 to 3"),
        (lambda values, *, pairs=2, seed=0: 0, "the argument pairs has become keyword_only"),
        (lambda values, /, pairs=2, *, seed=0: 0, "the argument values has become positional_only"),
        (lambda values, pairs=3, *, seed=0: 0, "the default of pairs was 2, and is 3"),
        (lambda values, pairs, *, seed=0: 0, "the default of pairs was 2, and is gone"),
        (lambda values, pairs=2, *, seed=0, lot: 0, "the new argument lot has no default"),
        (lambda values=None, pairs=2, lot=1, seed=0, *, tick=None: 0, None),
    ],
)
def test_only_a_signature_that_refuses_or_misreads_an_old_call_is_a_break(changed, reason):
    released = arguments(lambda values, pairs=2, *, seed=0: 0)
    assert next(argument_breaks(released, arguments(changed)), None) == reason


def test_a_member_may_become_a_property_an_alias_or_inherited_but_not_a_method():
    class Released:
        def __init__(self):
            self.size = 1

        def total(self, units): ...

    class Base:
        def worth(self, units): ...

        total = worth

    class Refactored(Base):
        size = property(lambda self: 1)

    class Broken(Base):
        def size(self): ...

    released, refactored, broken = (
        {"member": dict(describe_members(kind()))} for kind in (Released, Refactored, Broken)
    )
    assert list(surface_breaks(released, refactored)) == []
    assert list(surface_breaks(released, broken)) == ["member size: kind was 'value', and is 'callable'"]
