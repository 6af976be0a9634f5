import time
from functools import partial

import pytest

from windstore.runtime.child import child_process


def test_answers_come_in_order_and_then_the_end_is_reported():
    with child_process(partial(iter, ["first", "second"])) as child:
        assert [child.receive(), child.receive()] == ["first", "second"]
        with pytest.raises(ChildProcessError, match="status 0"):
            child.receive()


def test_a_slow_child_times_out_and_is_stopped():
    with child_process(partial(time.sleep, 60)) as child, pytest.raises(TimeoutError):
        child.receive(0.1)
    assert child.process.poll() is not None
