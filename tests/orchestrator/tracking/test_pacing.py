import pytest

from orchestrator.tracking import pacing


class Stop:
    """An event that is set at the fifth look."""

    looks = 0

    def wait(self, seconds):
        self.looks += 1
        return self.looks == 5


@pytest.mark.parametrize(
    ("loads", "burst", "longest", "looks"),
    [([100, 0], 0, 999, 1), ([100, 60], 0, 999, 5), ([100, 100], 999, 999, 0), ([100, 100], 0, 0, 0)],
)
def test_the_mirror_rests_only_after_a_burst_on_a_busy_machine(monkeypatch, loads, burst, longest, looks):
    monkeypatch.setattr(pacing.psutil, "cpu_percent", lambda percpu: loads)
    monkeypatch.setattr(pacing, "BURST_SECONDS", burst)
    monkeypatch.setattr(pacing, "LONGEST_REST_SECONDS", longest)
    pacing.Pacer(stop := Stop()).give_way()
    assert stop.looks == looks
