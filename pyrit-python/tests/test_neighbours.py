"""Living in someone else's program: its order, its exceptions, its processes and its threads."""

import pickle
import subprocess
import sys
import warnings
from collections import UserDict

import numpy as np
import pytest

from pyrit_ec import Codec, Error

CODEC = Codec(3, 2)
SHARDS = CODEC.encode_bytes(bytes(range(240)))


def test_a_list_warns_only_if_the_plan_was_named_in_another_order():
    for present in [4, 2, 3], [4, 2, 3, 1]:
        plan = CODEC.plan(present, [0])
        with pytest.warns(UserWarning, match="index: shard"):
            assert plan.apply([SHARDS[index] for index in plan.sources]) == SHARDS[:1]
    with warnings.catch_warnings(action="error"):
        assert CODEC.plan([4, 2, 3], [0]).apply(dict(enumerate(SHARDS))) == SHARDS[:1]
        assert CODEC.plan([1, 2, 3, 4], [0]).apply(SHARDS[1:4]) == SHARDS[:1]


@pytest.mark.parametrize("kind", [OSError, KeyboardInterrupt, TypeError, OverflowError])
def test_the_callers_own_exception_comes_out(kind):
    error = kind("mine")

    def fail(*_):
        raise error

    def failing(method, base=object):
        return type("Failing", (base,), {method: fail})()

    calls = [
        lambda: CODEC.encode(failing("__iter__")),
        lambda: CODEC.encode(map(fail, SHARDS)),
        lambda: CODEC.rebuild(failing("__iter__", UserDict)),
        lambda: CODEC.plan([0, 1, failing("__index__")], [3]),
        lambda: CODEC.plan([0, 1, 2], [3]).apply(failing("__contains__", UserDict)),
    ]
    if sys.version_info >= (3, 12):
        calls.append(lambda: CODEC.encode_bytes(failing("__buffer__")))
    for call in calls:
        with pytest.raises(kind) as caught:
            call()
        assert caught.value is error


def test_a_closed_buffer_raises_what_it_raises():
    view = memoryview(b"gone")
    view.release()
    with pytest.raises(ValueError, match="released") as caught:
        CODEC.encode_bytes(view)
    assert type(caught.value) is ValueError


@pytest.mark.parametrize("construction", ["cauchy", "fourier", "zfec"])
def test_plans_pickle(construction):
    codec = Codec(3, 2, construction=construction)
    shards = codec.encode_bytes(bytes(range(240)))
    plan = pickle.loads(pickle.dumps(codec.plan([4, 2, 3], [1, 0])))
    assert plan.apply(dict(enumerate(shards))) == [shards[1], shards[0]]


def test_rows_in_fortran_order_are_refused():
    with pytest.raises(Error, match="C order"):
        CODEC.encode(np.zeros((3, 8), np.uint8, order="F"))


def test_the_stack_that_the_manual_states_is_enough():
    script = """
import threading
from pyrit_ec import Codec

def work():
    for construction in "cauchy", "fourier", "vandermonde":
        for k, r in (10, 4), (128, 128), (192, 56):
            codec = Codec(k, r, construction=construction)
            shards = codec.encode_bytes(bytes(range(250)) * 20 * k)
            assert codec.rebuild(dict(list(enumerate(shards))[r:]))[0] == shards[0]
            assert codec.find_corrupt([shards[0][::-1], *shards[1:]]) == [0]
    print("done")

threading.stack_size(160 << 10)
threading.Thread(target=work).start()
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "done\n"
