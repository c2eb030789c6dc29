"""The differences from a release that would break a program. Additions are none."""

import math

POSITIONAL = ("positional_only", "positional_or_keyword")
VARIADIC = ("var_positional", "var_keyword")


def surface_breaks(released, current):
    """One sentence for each break between two results of `describe_surface`."""
    for section, entries in released.items():
        for name, facts in entries.items():
            if name not in current[section]:
                yield f"{section} {name}: it is gone"
                continue
            for fact, before in facts.items():
                for reason in _fact_breaks(fact, before, current[section][name].get(fact)):
                    yield f"{section} {name}: {reason}"


def _fact_breaks(fact, before, after):
    match fact:
        case "arguments":
            yield from argument_breaks(before, after or [])
        case "keys":
            yield from key_breaks(before, after)
        case "bases":
            yield from (f"it is not a subclass of {base}" for base in before if base not in (after or ()))
        case "required":
            yield from (f"{flag} has become required" for flag in after if flag not in before)
        case "repeats":
            if before and not after:
                yield "it takes only one value"
        case _:
            if after != before:
                yield f"{fact} was {before!r}, and is {after!r}"


def argument_breaks(released, current):
    """The ways in which a call that fitted the released arguments fails, or means something else."""
    by_name = {name: (position, kind, default) for position, (name, kind, *default) in enumerate(current)}
    for position, (name, kind, *default) in enumerate(released):
        if kind in VARIADIC:
            if not any(each[1] == kind for each in current):
                yield f"the argument *{name} is gone"
            continue
        if name not in by_name:
            yield f"the argument {name} is gone"
            continue
        new_position, new_kind, new_default = by_name[name]
        if new_kind not in (kind, "positional_or_keyword"):
            yield f"the argument {name} has become {new_kind}"
        elif kind in POSITIONAL and new_position != position:
            yield f"the argument {name} has moved from position {position + 1} to {new_position + 1}"
        if default and new_default != default:
            found = new_default[0] if new_default else "gone"
            yield f"the default of {name} was {default[0]}, and is {found}"
    known = {name for name, *_ in released}
    for name, kind, *default in current:
        if name not in known and kind not in VARIADIC and not default:
            yield f"the new argument {name} has no default"


def key_breaks(released, current):
    """JSON keys that are gone, or that hold another type. Both arguments come from `json_keys`."""
    for path, types in released.items():
        if path not in current:
            yield f"the key {path} is gone"
        elif types and current[path] and not set(types) & set(current[path]):
            yield f"the key {path} held a {types[0]}, and holds a {current[path][0]}"


def answer_breaks(released, current, path=""):
    """Released values that differ. Exact amounts must be equal, and floats equal but for rounding."""
    if isinstance(released, dict) and isinstance(current, dict):
        for key, value in released.items():
            yield from answer_breaks(value, current.get(key), f"{path}.{key}")
    elif isinstance(released, list) and isinstance(current, list) and len(released) == len(current):
        for index, (before, after) in enumerate(zip(released, current, strict=True)):
            yield from answer_breaks(before, after, f"{path}[{index}]")
    elif released != current and not _equal_but_for_rounding(released, current):
        yield f"{path} was {released!r}, and is {current!r}"


def _equal_but_for_rounding(first, second):
    floats = isinstance(first, float) and isinstance(second, float)
    return floats and math.isclose(first, second, rel_tol=1e-7, abs_tol=1e-9)
