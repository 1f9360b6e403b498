"""What is taken as a buffer, and what is refused."""

import ctypes
import itertools
import mmap
import pickle
import sys
import threading

import numpy as np
import pytest

from pyrit_ec import Codec, Error

CODEC = Codec(3, 2)
DATA = [b"any three", b"of these ", b"are fine."]
PARITY = CODEC.encode(DATA)
LEFT = {0: DATA[0], 3: PARITY[0], 4: PARITY[1]}


def test_any_contiguous_buffer_is_a_shard():
    mapped = mmap.mmap(-1, 9)
    mapped.write(DATA[2])
    assert CODEC.encode([bytearray(DATA[0]), memoryview(DATA[1]), mapped]) == PARITY
    mapped.close()

    table = np.zeros((5, 20), np.uint8)
    table[:3, :9] = [list(shard) for shard in DATA]
    for data in (table[:3, :9], list(table[:3, :9])):
        table[3:] = 0
        CODEC.encode(data, out=table[3:, :9])
        assert [bytes(row) for row in table[3:]] == [shard + bytes(11) for shard in PARITY]
    out = (ctypes.c_uint8 * 9 * 2)()
    assert bytes(CODEC.encode(DATA, out=out)) == b"".join(PARITY)
    assert CODEC.encode_bytes(np.arange(6.0)) == CODEC.encode_bytes(np.arange(6.0).tobytes())


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda out: CODEC.encode(DATA, out=[out, bytes(9)]), r"`out\[1\]` is read-only"),
        (lambda out: CODEC.encode(DATA, out=[out, memoryview(bytearray(18))[::2]]), "strided"),
        (lambda out: CODEC.encode(DATA, out=np.zeros((9, 2), np.uint8).T), "strided"),
        (lambda out: CODEC.encode(DATA, out=[out, out]), r"`out\[1\]` overlaps `out\[0\]`"),
        (lambda out: CODEC.encode([*DATA[:2], out], out=[bytearray(9), out]), r"`data\[2\]`"),
        (lambda out: CODEC.update(0, DATA[0], out, [out, bytearray(9)]), "overlaps `new`"),
        (lambda out: CODEC.encode(DATA, out=[out, bytearray(8)]), "shard 4 has 8 bytes"),
        (lambda out: CODEC.encode(DATA[:2], out=[out, bytearray(9)]), "2 shards, expected 3"),
        (lambda out: CODEC.encode(itertools.repeat(b"x")), "more than 256"),
        (lambda out: CODEC.encode([]), "0 shards, expected 3"),
        (lambda out: CODEC.update(3, *DATA[:2], [out, bytearray(9)]), "index 3"),
        (lambda out: CODEC.update(-1, *DATA[:2], [out, bytearray(9)]), "-1"),
        (lambda out: CODEC.correct([out, *DATA[1:], *PARITY]), "read-only"),
        (lambda out: CODEC.decode_bytes({0: DATA[0]}, 27), "only 1"),
        (lambda out: CODEC.decode_bytes(LEFT, 28), "28 bytes"),
        (lambda out: CODEC.decode_bytes(LEFT, 2**64), str(2**64)),
        (lambda out: CODEC.decode_bytes(LEFT | {1: b"short"}, 27), "shard 1 has 5 bytes"),
        (lambda out: CODEC.rebuild(LEFT | {5: DATA[0]}), "index 5"),
        (lambda out: CODEC.rebuild(LEFT, wanted=[1, 1]), "twice"),
        (lambda out: CODEC.plan([0, 1, 2], [3]).apply(LEFT, out=[out]), "shard 1 is missing"),
        (lambda out: Codec(200, 57), r"200\+57"),
        (lambda out: Codec(3, 2, field="gf4"), "gf16, gf64, gf256"),
    ],
)
def test_a_wrong_value_changes_nothing(call, words):
    out = bytearray(b"untouched")
    with pytest.raises(Error, match=words) as raised:
        call(out)
    assert isinstance(raised.value, ValueError) and out == b"untouched"


@pytest.mark.parametrize(
    "call",
    [
        lambda: Codec("3", 2),
        lambda: CODEC.encode_bytes("text"),
        lambda: CODEC.encode(b"one buffer"),
        lambda: CODEC.encode([None, *DATA[1:]]),
        lambda: CODEC.encode([bytes(8)] * 3, out=np.empty((2, 1), object)),
        lambda: CODEC.decode_bytes(DATA, 27),
        lambda: CODEC.rebuild(LEFT, wanted=1),
    ],
)
def test_a_wrong_type(call):
    with pytest.raises(TypeError, match="must be"):
        call()


def test_a_codec_shows_and_pickles_its_settings():
    codec = Codec(4, 2, field="gf64", transform="parity", backend="portable")
    assert (codec.block_len, codec.backend) == (384, "portable")
    assert eval(repr(codec)) == codec != Codec(4, 2)
    assert pickle.loads(pickle.dumps(Codec(4, 2, construction="fourier"))).construction == "fourier"
    for protocol in range(pickle.HIGHEST_PROTOCOL + 1):
        assert {pickle.loads(pickle.dumps(codec, protocol))} == {codec}


def test_a_large_call_lets_threads_run_but_not_resize():
    message, was_refused = bytearray(8 << 20), threading.Event()

    def encode():
        for _ in range(2000):
            if not was_refused.is_set():
                CODEC.encode_bytes(message)

    # A thread then gets its turn only where another gives up the GIL by itself.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        thread = threading.Thread(target=encode)
        thread.start()
        while thread.is_alive() and not was_refused.is_set():
            message[0] ^= 1
            try:
                message.append(0)
            except BufferError:
                was_refused.set()
            thread.join(0.001)
        thread.join()
    finally:
        sys.setswitchinterval(interval)
    assert was_refused.is_set()
