from types import SimpleNamespace

import pytest

from leafwise.books.renamings import Renamings

# A became B and then C. Later the name A was used again, for what then became D.
RENAMINGS = Renamings(SimpleNamespace(name=name, was=was) for name, was in ["BA", "CB", "DA"])


@pytest.mark.parametrize(
    ("name", "defined", "expected"),
    [("C", "C", "CBAD"), ("A", "A", "ABDC"), ("C", "CA", "CB"), ("D", "DC", "DAB"), ("E", "E", "E")],
)
def test_a_chain_of_names_stops_at_one_that_the_revision_reuses(name, defined, expected):
    revision = SimpleNamespace(entry=lambda other: other in defined)
    assert RENAMINGS.names(name, revision) == list(expected)
