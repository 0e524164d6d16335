import ast
from functools import cache
from pathlib import Path

import tailcore

ROOT = Path(tailcore.__file__).parent
LAYERS = (
    "version errors arrays digests dates checks resources geo parallel memory showing wording gam inference "
    "tail settings choices network covariates io margins regression simulate "
    "pairing chi dependence reviewing diagnostics alerting risk study plots report dashboard commands cli "
)


@cache
def imports():
    """(importer's package, the parts of the imported name) for every import, those in functions too."""
    pairs = []
    for path in set(ROOT.rglob("*.py")) - set(ROOT.glob("__*__.py")):
        package = path.relative_to(ROOT).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                pairs += [(package, (prefix + alias.name).split(".")) for alias in node.names]
    return pairs


def test_imports_run_one_way():
    place = LAYERS.split().index
    ours = {(package, name[1]) for package, name in imports() if name[0] == "tailcore"}
    assert ("dependence", "gam") in ours
    assert [(package, used) for package, used in ours if place(used) > place(package)] == []


def test_only_the_dashboard_imports_streamlit():
    assert {package for package, name in imports() if name[0] == "streamlit"} == {"dashboard"}
