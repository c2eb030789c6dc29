"""A Sphinx extension that documents every public name, and links the pages' mentions of one to its entry."""

import importlib
import inspect
import re
from typing import Any

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective
from sphinx.util.typing import stringify_annotation

import safebid

CODE_OR_MARKUP = re.compile(r"(`[^`]*`)|([*|_\\])")
PARAMETER_HEADING = re.compile(r"\*{0,2}\w+(, \*{0,2}\w+)*( : .*)?")
PUBLIC_NAME = re.compile(r"(sb\.)?(?P<name>\w+)(\(.*\))?")
MODULE_PREFIX = re.compile(r"~?(\w+\.)+")


class PublicNames(SphinxDirective):
    """`.. public-names:: graphs` documents everything in that package's `__all__`, classes first."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        package = self.arguments[0]
        names = sorted(name for name in exported_by(package) if belongs_to(package, name))
        return self.parse_text_to_nodes("\n\n".join(map(autodoc_entry, names)))


def exported_by(package: str) -> list[str]:
    return getattr(importlib.import_module(package), "__all__", [])


def belongs_to(package: str, name: str) -> bool:
    """A name that two packages export is documented under the one that defines it."""
    first, second, *_ = getattr(safebid, name).__module__.split(".")
    home = f"{first}.{second}" if first == "safebid" else first
    return home == package or name not in exported_by(home)


def autodoc_entry(name: str) -> str:
    """A class with a public parent links to it, and any other lists the members that it inherits."""
    target = getattr(safebid, name)
    if not inspect.isclass(target):
        return f".. autofunction:: safebid.{name}"
    inherited = ":show-inheritance:" if public_parents(target) else ":inherited-members: BaseException, tuple"
    return "\n   ".join([f".. autoclass:: safebid.{name}", ":members:", ":undoc-members:", inherited])


def public_parents(kind: type) -> list[str]:
    return [parent.__name__ for parent in kind.__mro__[1:] if parent.__name__ in safebid.__all__]


def show_public_parents(app: Sphinx, name: str, kind: type, options: Any, bases: list[Any]) -> None:
    """The direct parent is often internal, and has no entry to link to."""
    bases[:] = [f":class:`safebid.{parent}`" for parent in public_parents(kind)]


def escape_formulas(app: Sphinx, kind: str, name: str, target: Any, options: Any, lines: list[str]) -> None:
    """Within their sections docstrings are plain text with `code`, so the bars of |E| are no markup."""
    in_example = False
    for index, line in enumerate(lines):
        in_example = line.lstrip().startswith(">>>") or (in_example and bool(line))
        if not in_example and not PARAMETER_HEADING.fullmatch(line):
            lines[index] = CODE_OR_MARKUP.sub(lambda found: found[1] or "\\" + found[2], line)
    if kind in ("property", "attribute") and lines and ": " in lines[0]:
        lines[0] = f": {lines[0]}"  # napoleon takes what stands before the first colon for a type


def show_result_type(
    app: Sphinx, kind: str, name: str, target: Any, options: Any, arguments: str | None, result: str | None
) -> tuple[str | None, str | None] | None:
    """Show what a function returns. Its arguments' types are left out, as most are long unions."""
    if kind not in ("function", "method") or "return" not in getattr(target, "__annotations__", {}):
        return None
    return arguments, MODULE_PREFIX.sub("", stringify_annotation(target.__annotations__["return"]))


def link_public_names(app: Sphinx, page: nodes.document) -> None:
    """Link `sb.name` on any page, and a bare `name` on the API page, where it is never a command or an id."""
    for code in list(page.findall(nodes.literal)):
        found = PUBLIC_NAME.fullmatch(code.astext())
        if not found or found["name"] not in safebid.__all__:
            continue
        if isinstance(code.parent, nodes.reference | pending_xref | nodes.title):
            continue
        if found[1] or app.env.docname == "docs/api":
            link = pending_xref(refdomain="py", reftype="obj", reftarget=f"safebid.{found['name']}")
            code.replace_self(link)
            link += code


def tidy_parameters(app: Sphinx, page: nodes.document) -> None:
    """In a type such as "History or rows of bids", only the public name is a link."""
    for field in page.findall(nodes.field_body):
        for link in list(field.findall(pending_xref)):
            if link["reftarget"].removeprefix("safebid.") not in safebid.__all__:
                link.replace_self(link.children)
        for text in list(field.findall(nodes.Text)):
            if text.startswith(" -- "):  # the dash after a type, which only smart quotes would set
                text.parent.replace(text, nodes.Text(text.replace("--", "–", 1)))


def setup(app: Sphinx) -> None:
    app.add_directive("public-names", PublicNames)
    app.connect("autodoc-process-docstring", escape_formulas, priority=100)  # before napoleon adds markup
    app.connect("autodoc-process-signature", show_result_type)
    app.connect("autodoc-process-bases", show_public_parents)
    app.connect("doctree-read", tidy_parameters)
    app.connect("doctree-read", link_public_names)
