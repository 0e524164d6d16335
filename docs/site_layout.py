"""MkDocs hooks that let the same Markdown be read in the repository and on the site."""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

OUTSIDE_DOCS = (
    "README.md",
    "CHANGELOG.md",
    "CONTRIBUTING.md",
    "CITATION.cff",
    "LICENSE",
    "LICENSE-DATA.md",
    "data/README.md",
)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Lay the site out like the repository, so that one relative link works in both."""
    root = Path(config.docs_dir).parent
    paths = list(OUTSIDE_DOCS)
    for file in list(files):
        if file.src_dir != config.docs_dir:  # the theme's own
            continue
        files.remove(file)
        if file.src_uri.endswith((".md", ".png", ".ipynb")) and not file.inclusion.is_excluded():
            paths.append(f"docs/{file.src_uri}")
    for path in paths:
        files.append(File(path, str(root), config.site_dir, config.use_directory_urls))
    return files


def on_page_content(html: str, **_: object) -> str:
    """A repository's viewer wants a backslash before a bar in a table's code, which MkDocs would show."""
    return re.sub(r"<td>.*</td>", lambda cell: cell[0].replace(r"\|", "|"), html)
