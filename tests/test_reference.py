import re

import tailcore


def test_reference_has_every_public_name(request):
    page = (request.config.rootpath / "docs" / "reference.md").read_text(encoding="utf-8")
    listed = re.findall(r"^::: tailcore\.(\w+)$", page, flags=re.MULTILINE)
    assert sorted(listed) == sorted(set(tailcore.__all__) - {"__version__"})
