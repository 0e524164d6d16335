import ast
from collections import Counter
from functools import cache
from pathlib import Path

import tailcore
from tailcore.resources import app_script

ROOT = Path(tailcore.__file__).parent
LAYERS = (
    "version errors arrays digests dates checks resources geo parallel memory showing wording plotting "
    "keywords gam inference tail settings choices network covariates io margins regression simulate "
    "pairing chi dependence reviewing diagnostics alerting risk study plots report dashboard commands cli "
)
DISPLAY = ("plots", "report", "dashboard", "commands")


@cache
def trees():
    """Each module's syntax, by its path in the package."""
    paths = set(ROOT.rglob("*.py")) - set(ROOT.glob("__*__.py"))
    return {path.relative_to(ROOT): ast.parse(path.read_bytes()) for path in paths}


@cache
def imports():
    """(importer's package, the parts of the imported name) for every import, those in functions too."""
    pairs = []
    for path, tree in trees().items():
        package = path.parts[0].removesuffix(".py")
        for node in ast.walk(tree):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                pairs += [(package, (prefix + alias.name).split(".")) for alias in node.names]
    return pairs


def test_imports_run_one_way_except_through_the_seam_for_plots():
    place = LAYERS.split().index
    ours = {(package, name[1]) for package, name in imports() if name[0] == "tailcore"}
    assert ("dependence", "gam") in ours
    assert [(package, used) for package, used in ours if place(used) > place(package)] == [
        ("plotting", "plots")
    ]


def test_no_module_passes_by_the_layers_with_an_import_by_name():
    by_name = {package for package, name in imports() if name[-1] in ("importlib", "import_module")}
    assert by_name <= {"cli", "dashboard"}  # its commands, and a module of Streamlit


def test_no_two_public_classes_share_a_name():
    classes = (node for tree in trees().values() for node in tree.body if isinstance(node, ast.ClassDef))
    counts = Counter(node.name for node in classes if not node.name.startswith("_"))
    assert counts["Fit"] == 1
    assert [name for name, count in counts.items() if count > 1] == []


def test_only_the_dashboard_imports_streamlit():
    assert {package for package, name in imports() if name[0] == "streamlit"} == {"dashboard"}


def test_display_code_does_not_reach_into_a_fit():
    shown = {path: tree for path, tree in trees().items() if path.parts[0] in DISPLAY}
    shown |= {path: ast.parse(path.read_bytes()) for path in app_script().parent.glob("pages/*.py")}
    assert {"overview.py", "brief.py"} <= {path.name for path in shown}
    reaching = [
        f"{path}:{node.lineno}"
        for path, tree in shown.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute) and node.attr in ("cells", "suite")
    ]
    assert reaching == []
