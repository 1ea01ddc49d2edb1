"""Which code a result depends on, read from the import statements of its modules."""

import ast
import contextlib
import functools
import hashlib
import importlib.metadata
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from flexbid.errors import FlexbidError
from flexbid.glpk import glpk_version

_DOCUMENTED = (ast.Module, ast.ClassDef, ast.FunctionDef)
# These move work about or word errors, and compute nothing.
_PLUMBING = ("flexbid.parallel", "flexbid.errors")
# Packages that compute for another one, which loads them where no import of ours shows it.
_WORKS_THROUGH = {
    "tensorflow": ("keras", "numpy"),
    "keras": ("tensorflow",),
    "pyomo": ("highspy",),
    "numba": ("llvmlite", "numpy"),
    "sklearn": ("scipy",),
    "pypower": ("scipy",),
    "scipy": ("numpy",),
    "pandas": ("numpy",),
}


@dataclass(frozen=True)
class Code:
    """Source files by module name, and the versions of the installed packages they import."""

    files: dict[str, Path]
    versions: dict[str, str]

    def digest(self) -> str:
        """Blind to comments, docstrings and layout."""
        sources = [
            (name, _statements(path.read_bytes())) for name, path in sorted(self.files.items())
        ]
        content = (sources, sorted(self.versions.items()), sys.version_info[:2])
        return hashlib.sha256(repr(content).encode()).hexdigest()


def code_behind(modules: Iterable[str]) -> Code:
    """Follow imports from `modules` through flexbid and the user's own code."""
    files: dict[str, Path] = {}
    versions: dict[str, str] = {}
    pending, seen = list(modules), set()
    while pending:
        name = pending.pop()
        top = name.partition(".")[0]
        if name in seen or top in sys.stdlib_module_names or name.startswith(_PLUMBING):
            continue
        seen.add(name)
        if top != "flexbid" and (installed := _versions(top)):
            versions.update(installed)
            pending.extend(_WORKS_THROUGH.get(top, ()))
        elif (path := _source_file(name)) is not None:
            files[name] = path
            pending.extend(_imports(name, path))
    return Code(files, versions)


@functools.cache
def _distributions() -> dict[str, list[str]]:
    return dict(importlib.metadata.packages_distributions())


@functools.cache
def _versions(package: str) -> dict[str, str]:
    found = {name: importlib.metadata.version(name) for name in _distributions().get(package, [])}
    if package == "pyomo":
        with contextlib.suppress(FlexbidError):  # Whoever needs GLPK says that it is missing.
            found["GLPK"] = glpk_version()
    return found


def _source_file(name: str) -> Path | None:
    """Found without importing, because a lazy import may be lazy for a reason."""
    if loaded := getattr(sys.modules.get(name), "__file__", None):
        return Path(loaded) if loaded.endswith(".py") else None
    top, *rest = name.split(".")
    for folder in getattr(sys.modules.get(top), "__path__", []):
        base = Path(folder, *rest)
        for candidate in (base / "__init__.py", base.with_suffix(".py")):
            if candidate.is_file():
                return candidate
    return None


def _imports(name: str, path: Path) -> list[str]:
    package = name if path.name == "__init__.py" else name.rpartition(".")[0]
    return _imported_names(package, path.read_bytes())


# These two are remembered by a file's content, as every map asks again about the same files.
@functools.cache
def _imported_names(package: str, source: bytes) -> list[str]:
    names, parts = [], package.split(".")
    for node in _walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            parents = parts[: len(parts) - node.level + 1] if node.level else []
            origin = ".".join([*parents, *filter(None, [node.module])])
            names += [origin, *(f"{origin}.{alias.name}" for alias in node.names)]
    return names


@functools.cache
def _statements(source: bytes) -> str:
    tree = ast.parse(source)
    for node in _walk(tree):
        if isinstance(node, _DOCUMENTED) and ast.get_docstring(node):
            node.body = node.body[1:]
    return ast.dump(tree)


def _walk(node: ast.AST) -> Iterator[ast.AST]:
    """As `ast.walk`, less the expressions, which are most of a tree and hold no statement."""
    yield node
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield from _walk(child)
