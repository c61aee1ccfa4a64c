"""The package's shape, as docs/architecture.md gives it."""

import ast
import graphlib
import pickle
import re
import subprocess
import sys
from collections import defaultdict

from support import ROOT

import evsi_ps as ev

SOURCES = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in (ROOT / "evsi_ps").rglob("*.py")}
TABLE = (ROOT / "docs/architecture.md").read_text(encoding="utf-8").partition("| Part |")[2].partition("\n\n")[0]
LAYERS = [f"evsi_ps.{name.replace('/', '.')}" for name in re.findall(r"^\|[^|]*\| `([\w/]+)/` \|", TABLE, re.MULTILINE)]


def parsed(module):
    return ast.parse(SOURCES[module].read_text(encoding="utf-8"))


def imports(module):
    """The modules that one imports, anywhere in it."""
    package = module.split(".")[:-1]
    for node in ast.walk(parsed(module)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) + 1 - node.level] if node.level else []
            base = ".".join([*start, *filter(None, [node.module])])
            for alias in node.names:
                candidates = [f"{base}.{alias.name}", f"{base}.{alias.name}.__init__", f"{base}.__init__"]
                yield next((name for name in candidates if name in SOURCES), base)


def depth(module):
    """The row of its innermost folder. What has no row is at the top of the package, and serves all."""
    rows = [at for at, layer in enumerate(LAYERS) if module.startswith(f"{layer}.")]
    return max(rows, key=lambda at: len(LAYERS[at]), default=len(LAYERS))


def imported_by(folder):
    return {name for module in SOURCES if module.startswith(f"evsi_ps.{folder}.") for name in imports(module)}


def test_every_folder_has_its_row():
    assert {".".join(module.split(".")[:2]) for module in SOURCES if module.count(".") > 1} <= set(LAYERS)


def test_imports_point_down():
    for module in SOURCES.keys() - {"evsi_ps.__init__", "evsi_ps.public", "evsi_ps.__main__"}:
        assert [name for name in imports(module) if name in SOURCES and depth(name) < depth(module)] == [], module


def test_no_import_is_circular():
    order = graphlib.TopologicalSorter({module: set(imports(module)) for module in SOURCES}).static_order()
    assert set(order) >= SOURCES.keys()


def test_the_statistics_know_nothing_of_files():
    for folder in ("studies", "measures", "design", "smoothing", "emulation"):
        assert not [name for name in imported_by(folder) if re.match(r"evsi_ps\.(layout|io|loading)\.", name)], folder
    assert "pandas" not in imported_by("smoothing")


def test_a_face_uses_another_only_by_its_door():
    faces = ("cli", "app", "bridge", "reporting")
    for face in faces:
        others = {name for name in imported_by(face) if name in SOURCES and name.split(".")[1] in set(faces) - {face}}
        assert others <= {"evsi_ps.reporting.report", "evsi_ps.app.server"}, face


def test_a_class_or_alias_has_one_meaning():
    places = defaultdict(list)
    for module in SOURCES:
        for node in parsed(module).body:
            target = node.targets[0] if isinstance(node, ast.Assign) else getattr(node, "target", None)
            name = node.name if isinstance(node, ast.ClassDef) else getattr(target, "id", "")
            if re.match("_?[A-Z][a-z]", name):
                places[name.lstrip("_")].append(module)
    assert {name: modules for name, modules in places.items() if len(modules) > 1} == {}


def test_heavy_libraries_wait_for_first_use():
    script = "import sys, evsi_ps; evsi_ps.evsi; print(*sys.modules)"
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


def test_help_needs_no_statistics():
    script = "import sys; from evsi_ps.cli import main; main(['report', '--help']); print(*sys.modules)"
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "--wtp" in printed
    assert not {"pandas", "scipy", "matplotlib"} & set(printed)


def test_a_result_can_be_drawn_in_a_process_that_has_imported_nothing(tmp_path):
    (tmp_path / "result").write_bytes(pickle.dumps(ev.evpi(ev.example(200), wtp=[1e4, 5e4])))
    script = "import pickle; print(pickle.load(open('result', 'rb')).plot().get_ylabel())"
    assert "EVPI" in subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
