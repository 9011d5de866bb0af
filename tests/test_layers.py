"""Dependencies point one way."""

import ast

from samples import ROOT

#: Each may import only those before it, and the extension modules.
LAYERS = [
    "choices",
    "arrays",
    "progress",
    "files",
    "doctor",
    "exact",
    "reading",
    "lattices",
    "codes",
    "network",
    "modem",
    "blocks",
    "radios",
    "grc",
    "simulation",
    "bench",
    "plots",
    "cli",
]


def imported_layers(path, package):
    depth = len(path.relative_to(package).parts)
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level == depth:
            names = [node.module] if node.module else [alias.name for alias in node.names]
            yield from (name.partition(".")[0] for name in names if not name.startswith("_"))


def test_python_imports_only_what_lies_below():
    package = ROOT / "python/latticecode"
    edges = {
        (path.relative_to(package).parts[0].removesuffix(".py"), layer)
        for path in package.rglob("*.py")
        if path != package / "__init__.py"
        for layer in imported_layers(path, package)
    }
    assert ("cli", "codes") in edges
    assert [edge for edge in edges if LAYERS.index(edge[0]) < LAYERS.index(edge[1])] == []


def test_the_core_includes_nothing_of_gnu_radio():
    files = [*(ROOT / "lib/core").rglob("*.*"), *(ROOT / "include").rglob("core/*.h")]
    lines = {line for path in files for line in path.read_text().splitlines()}
    includes = {line for line in lines if line.startswith(("#include <gnuradio", "#include <pmt"))}
    assert includes
    assert [line for line in includes if "latticecode/core/" not in line] == []
