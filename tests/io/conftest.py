import pytest

from tailcore.io.importing.importer import import_sources
from tailcore.io.options import ImportOptions
from tailcore.io.tabular.sources import Source


@pytest.fixture
def read():
    """Imports texts, bytes, or dicts of them by file name. Returns the network, or raises the problem."""

    def run(*files, **options):
        named = {}
        for number, file in enumerate(files):
            named |= file if isinstance(file, dict) else {f"file{number}.csv": file}
        sources = [Source.of(c.encode() if isinstance(c, str) else c, name) for name, c in named.items()]
        outcome = import_sources(sources, ImportOptions(**options))
        if outcome.problem:
            raise outcome.problem
        return outcome.network

    return run
