"""The mutants that cosmic-ray's operators make of the code in scope, and a seeded sample of them."""

import ast
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Any, TypeAlias

from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.operators.provider import OperatorProvider

from mutation import scope

Position: TypeAlias = tuple[int, int]  # a line, and a column in characters

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)


@dataclass(frozen=True)
class Mutant:
    """The `occurrence`-th change that an operator makes to a file.

    It can matter only where one of `lines` is run. They are None for code that runs on import.
    """

    area: str
    path: str
    line: int
    lines: range | None
    operator: str
    occurrence: int

    def source(self, root: Path) -> str:
        """The whole file with the change."""
        original = (root / self.path).read_text(encoding="utf-8")
        return str(mutate_code(original, OperatorProvider()[self.operator](), self.occurrence))

    def change(self, root: Path) -> tuple[str, str]:
        """The first line that differs, before and after."""
        original = (root / self.path).read_text(encoding="utf-8").splitlines()
        both = zip(original, self.source(root).splitlines(), strict=False)
        return next(((old.strip(), new.strip()) for old, new in both if old != new), ("", ""))


def all_mutants(root: Path) -> list[Mutant]:
    paths = {path for pattern in scope.file_patterns() for path in root.glob(pattern)}
    return [
        mutant for path in sorted(paths) for mutant in mutants_of(root, path.relative_to(root).as_posix())
    ]


def sample(mutants: list[Mutant], size: int, seed: int) -> list[Mutant]:
    """Every mutant is as likely as any other. A larger sample of one seed starts with the smaller one."""
    return Random(seed).sample(mutants, len(mutants))[:size]


def mutants_of(root: Path, path: str) -> Iterator[Mutant]:
    source = (root / path).read_text(encoding="utf-8")
    # No operator changes a name or a string, and there are many of those to ask each operator about.
    nodes = [node for node in ast_nodes(get_ast(source)) if node.type not in ("name", "string", "newline")]
    layout = _Layout(source)
    for name, operator in _operators():
        positions = (start for node in nodes for start, _ in operator.mutation_positions(node))
        for occurrence, position in enumerate(positions):
            area = scope.area_of(path, layout.definition_at(position))
            if area and not layout.is_type_or_message(position):
                yield Mutant(area, path, position[0], layout.lines_that_run(position), name, occurrence)


def _operators() -> list[tuple[str, Any]]:
    """Those that cosmic-ray uses by default: all that need no arguments."""
    provider = OperatorProvider()
    return [(name, provider[name]()) for name in sorted(provider) if not provider[name].arguments()]


class _Layout:
    """What lies at each position of a file."""

    def __init__(self, source: str) -> None:
        self._lines = source.encode().splitlines()
        nodes = list(ast.walk(ast.parse(source)))  # outer ones come first
        self._statements = [(self._span(node), node) for node in nodes if isinstance(node, ast.stmt)]
        self._left_out = [self._span(part) for node in nodes if (part := _type_or_message(node))]

    def _span(self, node: Any) -> tuple[Position, Position]:
        def position(line: int, byte: int) -> Position:
            return line, len(self._lines[line - 1][:byte].decode())

        decorators = getattr(node, "decorator_list", None)
        start = (decorators[0].lineno, 0) if decorators else position(node.lineno, node.col_offset)
        return start, position(node.end_lineno, node.end_col_offset)

    def _around(self, position: Position) -> list[ast.stmt]:
        return [node for (start, end), node in self._statements if start <= position < end]

    def is_type_or_message(self, position: Position) -> bool:
        return any(start <= position < end for start, end in self._left_out)

    def definition_at(self, position: Position) -> str:
        named = (*_FUNCTIONS, ast.ClassDef)
        return ".".join(node.name for node in self._around(position) if isinstance(node, named))

    def lines_that_run(self, position: Position) -> range | None:
        """Those of its statement. For a default or a decorator they are those of the whole function."""
        around = self._around(position)
        if not any(isinstance(node, _FUNCTIONS) for node in around):
            return None
        return range(around[-1].lineno, (around[-1].end_lineno or 0) + 1)


def _type_or_message(node: ast.AST) -> ast.AST | None:
    """The part of a node that is a type annotation, a type alias or the raising of an error."""
    if isinstance(node, ast.Raise):
        return node
    if isinstance(node, ast.AnnAssign) and ast.unparse(node.annotation) == "TypeAlias":
        return node
    return getattr(node, "annotation", None) or getattr(node, "returns", None)
