"""Every public function and class has a numpydoc docstring. pytest runs the examples as doctests."""

import doctest
import importlib
import inspect
import re
from pathlib import Path

import pytest
from numpydoc.docscrape import NumpyDocString

ROOT = Path(__file__).parents[1]
PACKAGES = ("uniform_price", "graphs", "oracles", "bounds", "safebid")


def public_objects():
    """The functions and classes in any `__all__`, each once."""
    found = {}
    for path in sorted(path for package in PACKAGES for path in (ROOT / package).rglob("*.py")):
        if re.search(r"^[\w, ]*__all__", path.read_text("utf-8"), re.MULTILINE):
            parts = path.relative_to(ROOT).with_suffix("").parts
            module = importlib.import_module(".".join(parts).removesuffix(".__init__"))
            for target in (getattr(module, name) for name in module.__all__):
                if inspect.isclass(target) or inspect.isfunction(inspect.unwrap(target)):
                    found[f"{target.__module__}.{target.__name__}"] = target
    return found


PUBLIC = public_objects()


def parameters(target):
    """The names of the parameters, without `self` and without the stars of `*files` and `**options`."""
    if inspect.isclass(target) and issubclass(target, BaseException) and "__init__" not in vars(target):
        return set()
    names = inspect.signature(target).parameters
    return {name for name in names if name != "self" and not name.startswith("_")}


def takes_any_keyword(target):
    return parameters(target) and any(
        each.kind is each.VAR_KEYWORD for each in inspect.signature(target).parameters.values()
    )


def faults_of_parameters(target, sections):
    entries = [*sections["Parameters"], *sections["Other Parameters"]]
    described = {
        name for entry in entries if "".join(entry.desc).strip() for name in re.findall(r"\w+", entry.name)
    }
    faults = [f"does not describe `{name}`" for name in sorted(parameters(target) - described)]
    if not takes_any_keyword(target):
        faults += [f"describes `{name}`, which it lacks" for name in sorted(described - parameters(target))]
    return faults


def faults_of_docstring(target):
    """A class has to have a docstring of its own, and documents its constructor there."""
    text = inspect.cleandoc(target.__doc__ or "")
    sections = NumpyDocString(text)
    faults = faults_of_parameters(target, sections)
    if not "".join(sections["Summary"]).strip():
        faults.append("has no summary")
    gives_result = not inspect.isclass(target) and target.__annotations__.get("return") not in (None, "None")
    if gives_result and not (sections["Returns"] or sections["Yields"]):
        faults.append("does not describe its result")
    examples = doctest.DocTestParser().get_examples("\n".join(sections["Examples"]))
    if all(example.options.get(doctest.SKIP) for example in examples):
        faults.append("has no example that runs")
    return faults


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_documents_its_parameters_its_result_and_an_example(name):
    assert faults_of_docstring(PUBLIC[name]) == []


def test_each_kind_of_gap_is_noticed():
    def wrong(pairs, rules) -> int:
        """
        Parameters
        ----------
        pairs : int
        values : Valuation
            The marginal values.

        Examples
        --------
        >>> wrong(1, None)  # doctest: +SKIP
        """

    assert faults_of_docstring(wrong) == [
        "does not describe `pairs`",
        "does not describe `rules`",
        "describes `values`, which it lacks",
        "has no summary",
        "does not describe its result",
        "has no example that runs",
    ]
