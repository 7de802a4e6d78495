"""What was released keeps working. Never write a `surface-N.txt` again: later work may only add to the surface."""

from pathlib import Path

import pytest

from tests.compatibility.surface import signature, surface


@pytest.mark.parametrize("pinned", sorted(Path(__file__).parent.glob("surface-*.txt")), ids=lambda path: path.stem)
def test_nothing_released_is_gone_or_changed(pinned):
    assert sorted(set(pinned.read_text().splitlines()) - surface()) == []


@pytest.mark.parametrize(
    ("later", "breaks"),
    [
        (lambda a, b=1, d=0, *, c=2, e=0: 0, False),
        (lambda a, d=0, b=1, *, c=2: 0, True),
        (lambda a, b=1, *, c=2, d: 0, True),
        (lambda a, b=3, *, c=2: 0, True),
        (lambda x, b=1, *, c=2: 0, True),
        (lambda a, b=1: 0, True),
    ],
)
def test_a_signature_may_grow_but_not_change(later, breaks):
    assert bool(set(signature("f", lambda a, b=1, *, c=2: 0)) - set(signature("f", later))) == breaks
