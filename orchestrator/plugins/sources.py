"""Reading a plugin's file and the user's modules that it imports, without running any of them."""

import ast
import importlib.util
import logging
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from instances.errors import InputError
from instances.text import read_text, split_name
from orchestrator.plugins.attachments import Attachment, named_files
from workers.bundle import OWN_PACKAGES, Source


@dataclass(frozen=True)
class PluginFile:
    root: Path
    """The folder in which its imports are looked for."""
    module: str
    sources: dict[str, Source]
    """Its own, and those of all modules below `root` that its `import` statements lead to."""
    outside: set[str]
    """The other top-level names that those import."""
    attachments: dict[Path, Attachment]
    """The files that it names."""


def read_file(path: Path) -> PluginFile:
    """A file sees its folder, as a script does. One that imports from a package around it is part of that."""
    path = path.expanduser().resolve()
    root, parts = path.parent, [split_name(path)[0].replace(".", "_")]
    while root.name.isidentifier() and (root / "__init__.py").is_file():
        root, parts = root.parent, [root.name, *parts]
    imported = _imports(_parse(path)[1])
    if path.name != "__init__.py" and not any(level or name.split(".")[0] == parts[0] for level, name in imported):
        root, parts = path.parent, parts[-1:]
    return read_module(root, ".".join(parts).removesuffix(".__init__"), path)


def read_module(root: Path, module: str, path: Path | None = None, tops: Collection[str] | None = None) -> PluginFile:
    """`tops` limits the top-level names that count as the user's, for a `root` that holds other packages too."""
    sources: dict[str, Source] = {}
    outside, waiting, attachments = set(), [module], {}
    while waiting:
        name = waiting.pop()
        file = path if path and name == module else _locate(root, name)
        if name in sources or file is None:
            continue
        text, tree = _parse(file) if file.exists() else ("", ast.parse(""))
        sources[name] = Source(str(file), text)
        if name == module:
            attachments = _attachments(file, tree)
        package = name.split(".") if file.name == "__init__.py" else name.split(".")[:-1]
        waiting += _with_parents(name)
        for level, target in _imports(tree):
            top = target.partition(".")[0]
            if level:
                waiting += _with_parents(".".join([*package[: len(package) - level + 1], target]))
            elif top not in OWN_PACKAGES and (tops is None or top in tops) and _locate(root, top):
                waiting += _with_parents(target)
            else:
                outside.add(top)
    return PluginFile(root, module, sources, outside, attachments)


def _attachments(path: Path, tree: ast.Module) -> dict[Path, Attachment]:
    """Those of a line `files = ["table.csv"]`. It is read and not run, since the module may open them at once."""
    found = {}
    for node in tree.body:
        match node:
            case ast.Assign([ast.Name("files")], value) | ast.AnnAssign(ast.Name("files"), _, value):
                items = value.elts if isinstance(value, ast.List | ast.Tuple) else []
                names = [each.value for each in items if isinstance(each, ast.Constant) and isinstance(each.value, str)]
                try:
                    if len(names) == len(items):
                        found = {file: Attachment.read(file) for file in named_files(names, path.parent)}
                except InputError as error:  # The plugin may use this name for something else.
                    cause = InputError(error.cause, path, node.lineno)
                    logging.getLogger("dualrace").warning("%s No files travel with this plugin.", cause)
    return found


def _parse(path: Path) -> tuple[str, ast.Module]:
    text = read_text(path)
    try:
        tree = ast.parse(text, path)
    except SyntaxError as error:
        raise InputError(f"this is not valid Python: {error.msg}.", path, error.lineno) from None
    except (RecursionError, MemoryError):
        raise InputError("the code is nested too deeply.", path) from None
    if "\ufffd" in text and "\ufffd" in ast.dump(tree):
        read_text(path, legacy=False)  # A legacy code page is harmless only in comments.
    return text, tree


def _imports(tree: ast.Module) -> Iterator[tuple[int, str]]:
    """Each name that may be a module, with its number of leading dots. Imports in functions count too."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((0, alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ((node.level, ".".join(filter(None, [node.module, alias.name]))) for alias in node.names)


def _with_parents(name: str) -> list[str]:
    parts = name.split(".")
    return [".".join(parts[:count]) for count in range(1, len(parts) + 1)]


def _locate(root: Path, name: str) -> Path | None:
    """A module's file. A folder without `__init__.py` yields to an installed module, as it does in Python."""
    folder = root.joinpath(*name.split("."))
    for file in (folder / "__init__.py", folder.with_name(f"{folder.name}.py")):
        if file.is_file():
            return file
    if folder.is_dir() and ("." in name or getattr(importlib.util.find_spec(name), "origin", None) is None):
        return folder / "__init__.py"
    return None
