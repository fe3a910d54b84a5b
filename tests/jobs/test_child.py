import os
import time

import pytest

from exactgeo import limits
from exactgeo.jobs.child import WorkerTimeoutError, in_child
from tests.jobs import tasks


def test_a_time_limit_ends_only_its_own_call():
    with pytest.raises(WorkerTimeoutError):
        in_child(tasks.square, "sleep", timeout=0.1)
    child = in_child(os.getpid, timeout=0.5)
    in_child(time.sleep, 0.6)
    assert in_child(os.getpid) == child != os.getpid()


def test_progress_renews_the_time_limit():
    assert in_child(tasks.plod, 12, timeout=1) == 12


def test_the_child_obeys_our_limits(monkeypatch):
    monkeypatch.setattr(limits, "NESTING", 7)
    assert in_child(tasks.nesting, None) == 7
