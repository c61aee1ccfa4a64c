import ast
import subprocess
import sys

from support import ROOT

LAYERS = [
    "app",
    "cli",
    "bridge",
    "reporting",
    "problems",
    "design",
    "measures",
    "sampling",
    "studies",
    "loading",
    "psa",
    "priors",
    "layout",
    "io",
    "emulation",
    "dependence",
    "smoothing",
]
OF_PYTHON_DOCX = {"_p", "_tr", "_inline"}  # its way to the XML, for caption numbers, header rows and alternative text


def imports(path):
    """The absolute names that a module imports, anywhere in it."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = [*package[: len(package) + 1 - node.level]] if node.level else []
            yield from ([*base, *filter(None, (node.module or "").split(".")), alias.name] for alias in node.names)


def depth(name):
    return LAYERS.index(name) if name in LAYERS else len(LAYERS)


def test_imports_point_down():
    for path in (ROOT / "evsi_ps").rglob("*.py"):
        layer = path.relative_to(ROOT / "evsi_ps").parts[0].removesuffix(".py")
        for name in imports(path):
            if name[0] == "evsi_ps" and layer not in ("__init__", "__main__"):
                assert depth(name[1]) >= depth(layer), f"{path} imports {'.'.join(name)}"
            assert not (layer == "smoothing" and name[0] == "pandas")


def private_names(path, *, defined):
    """The attributes with one leading underscore that a module defines, or else those that it reads."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Attribute):
            is_own = isinstance(node.value, ast.Name) and node.value.id in ("self", "cls")
            name = node.attr if is_own == defined else ""
        else:
            name = (getattr(node, "name", None) or getattr(node, "id", "")) if defined else ""
        if name.startswith("_") and not name.startswith("__"):
            yield name


def test_private_attributes_stay_in_their_package():
    for package in LAYERS:
        paths = list((ROOT / "evsi_ps" / package).rglob("*.py"))
        own = OF_PYTHON_DOCX | {name for path in paths for name in private_names(path, defined=True)}
        for path in paths:
            assert set(private_names(path, defined=False)) <= own, path


def test_heavy_libraries_wait_for_first_use():
    script = "import sys, evsi_ps; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not {
        "matplotlib",
        "rpy2",
        "typer",
        "jinja2",
        "python_calamine",
        "rdata",
        "scipy.stats",
        "docx",
        "xlsxwriter",
        "shiny",
    } & set(loaded)
