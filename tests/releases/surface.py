"""What the installed safebid offers to programs: names, members, arguments, commands, flags and JSON keys.

Everything is read from live objects, as a program meets it. A comparison of sources, such as griffe's, takes
a moved class or a field turned property for a change, and misses attributes that are set indirectly.
"""

import contextlib
import importlib
import inspect
import io
import pkgutil
from unittest import mock

import typer

from safebid.claims.runner import CLAIMS
from safebid.cli import main
from uniform_price import InputError

TOP_PACKAGES = ("uniform_price", "graphs", "oracles", "bounds", "safebid")
# Members that programs use through syntax or Jupyter, although their names start with an underscore.
PROTOCOLS = {"__add__", "__call__", "__contains__", "__getitem__", "__hash__", "__iter__", "__len__"}
PROTOCOLS |= {"_repr_html_"}


def describe_surface(examples):
    """Sections of facts, each under the name by which a program reaches it."""
    exported = exported_objects()
    classes = {name.rpartition(".")[2]: each for name, each in exported.items() if inspect.isclass(each)}
    owners = classes | examples
    return {
        "name": {name: describe_export(each, classes) for name, each in exported.items()},
        "member": {
            f"{owner}.{name}": description
            for owner, each in owners.items()
            for name, description in describe_members(each)
        },
        "tuple": {name: {"length": len(each)} for name, each in examples.items() if isinstance(each, tuple)},
        "to_dict": {
            name: {"keys": json_keys(each.to_dict())}
            for name, each in examples.items()
            if hasattr(each, "to_dict")
        },
        "command": dict(describe_command(root_command(), "safebid")),
        "claim": {name: {} for name in CLAIMS},
    }


def exported_objects():
    """Every name in a package's `__all__`, by its import path. Lazy names are loaded."""
    return {
        f"{package.__name__}.{name}": getattr(package, name)
        for top in TOP_PACKAGES
        for package in packages_under(top)
        for name in getattr(package, "__all__", ())
        if hasattr(package, name)
    }


def packages_under(name):
    package = importlib.import_module(name)
    yield package
    for module in pkgutil.iter_modules(package.__path__):
        if module.ispkg and not module.name.startswith("_"):
            yield from packages_under(f"{name}.{module.name}")


def describe_export(exported, public_classes):
    if not inspect.isclass(exported):
        return describe_value(exported)
    nameable = public_classes | {"ValueError": ValueError}
    bases = sorted(name for name, base in nameable.items() if issubclass(exported, base))
    return {"kind": "class", "bases": bases, "arguments": constructor_arguments(exported)}


def describe_value(value):
    """A field, a property and a constant are all one to the program that reads them."""
    if not callable(value):
        return {"kind": "value"}
    if inspect.isfunction(inspect.unwrap(value)) or inspect.ismethod(value):
        return {"kind": "callable", "arguments": arguments(value)}
    return {"kind": "callable"}  # built in, so its signature is Python's to change


def describe_members(owner):
    for name in dir(owner):
        if name in PROTOCOLS:
            if getattr(owner, name) is not None:  # a class that cannot be hashed has None for __hash__
                yield name, {}
        elif not name.startswith("_"):
            try:
                yield name, describe_value(getattr(owner, name))
            except InputError:  # a property that does not apply to this example
                yield name, {"kind": "value"}
            except AttributeError:  # listed, but of no use to a program
                continue


def arguments(function):
    """[name, kind] for each required argument, and [name, kind, default] for the others."""
    return [
        [each.name, each.kind.name.lower(), *([] if each.default is each.empty else [repr(each.default)])]
        for each in inspect.signature(function).parameters.values()
        if each.name != "self"
    ]


def constructor_arguments(cls):
    """A constructor's `**options` stand for the keywords of the base classes to which it passes them."""
    constructors = [vars(base).get("__init__") for base in cls.__mro__]
    written = [arguments(each) for each in constructors if inspect.isfunction(each)]
    if not written:
        return []
    found, *inherited = written
    for of_base in inherited:
        if not found or found[-1][1] != "var_keyword":
            break
        found.pop()
        known = {name for name, *_ in found}
        found += [
            each for each in of_base if each[0] not in known and each[1] in ("keyword_only", "var_keyword")
        ]
    return found


def root_command():
    """The tree of commands, caught as `main` builds it, so that no internal name is needed."""
    with (
        mock.patch("typer.main.get_command", wraps=typer.main.get_command) as build,
        contextlib.redirect_stdout(io.StringIO()),
    ):
        main(["--help"])
    return typer.main.get_command(*build.call_args.args)


def describe_command(command, path, parent=None):
    context = command.context_class(command, parent=parent, **command.context_settings)
    parameters = command.get_params(context)
    positional = [each for each in parameters if each.param_type_name == "argument"]
    yield (
        path,
        {"required": [each.opts[0] for each in parameters if each.required and each not in positional]},
    )
    for position, argument in enumerate(positional, 1):
        yield f"{path} <argument {position}>", describe_parameter(argument)
    for option in parameters:
        if option not in positional:
            for flag in (*option.opts, *option.secondary_opts):
                yield f"{path} {flag}", describe_parameter(option) | {"takes_value": not option.is_flag}
    if hasattr(command, "list_commands"):
        for name in command.list_commands(context):
            yield from describe_command(command.get_command(context, name), f"{path} {name}", context)


def describe_parameter(parameter):
    # Versions of Typer differ in how they mark a missing default.
    default = parameter.default if isinstance(parameter.default, str | int | float) else None
    if parameter.required:
        return {"repeats": parameter.multiple or parameter.nargs == -1}
    return {"repeats": parameter.multiple or parameter.nargs == -1, "optional": True, "default": default}


def json_keys(document):
    """The JSON types found under each key, with paths such as `.bids[].price`. A null has no type."""
    found = {}
    for path, value in _walk(document, ""):
        found.setdefault(path, set()).update([] if value is None else [_json_type(value)])
    return {path: sorted(types) for path, types in found.items() if path}


def _walk(value, path):
    yield path, value
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _walk(inner, f"{path}.{key}")
    elif isinstance(value, list | tuple):
        for inner in value:
            yield from _walk(inner, f"{path}[]")


def _json_type(value):
    types = {"boolean": bool, "number": int | float, "string": str, "object": dict, "array": list | tuple}
    return next(name for name, kind in types.items() if isinstance(value, kind))
