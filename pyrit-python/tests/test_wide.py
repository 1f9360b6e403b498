"""The codes of up to 65,536 shards."""

import itertools
import pickle
import random
from collections.abc import Callable

import numpy as np
import pytest
from test_bytes import GOLDEN, digest, sample

from pyrit_ec import Codec, Error

NAMES = {
    "ReedSolomonSimd": "reed-solomon-simd",
    "Leopard16": "leopard16",
    "Jam": "jam",
    "Leopard8": "leopard8",
}


def test_golden_vectors() -> None:
    lines = (GOLDEN.with_name("golden_wide") / "vectors.txt").read_text().splitlines()
    vectors = [line.split() for line in lines if not line.startswith("#")]
    assert len(vectors) >= 34
    for kind, name, k, r, length, expected in vectors:
        codec = Codec(int(k), int(r), construction=NAMES[name])
        shards = codec.encode_bytes(sample(codec.k * int(length)))
        parity = b"".join(codec.encode(shards[: codec.k]))
        assert parity == b"".join(shards[codec.k :])
        assert (parity.hex() if kind == "bytes" else digest(parity)) == expected, (name, k, r)


@pytest.mark.parametrize(
    ("name", "k", "r", "length"),
    [
        *((name, 5, 3, length) for name in NAMES.values() for length in (0, 1, 14, 5 * 50_001)),
        ("jam", 342, 681, 4104),
        ("leopard16", 61440, 4096, 100_001),
        ("reed-solomon-simd", 32768, 32768, 100_001),
    ],
)
def test_any_k_shards_give_everything_back(name: str, k: int, r: int, length: int) -> None:
    rng, codec = random.Random(length), Codec(k, r, construction=name)
    message = rng.randbytes(length)
    shards = codec.encode_bytes(message)
    assert codec.verify(shards[:k], shards[k:])
    left = {index: shards[index] for index in rng.sample(range(k + r), k)}
    assert codec.decode_bytes(left, length) == message
    assert left | codec.rebuild(left) == dict(enumerate(shards))
    plan = pickle.loads(pickle.dumps(codec.plan(left, range(k + r))))
    out = np.ones((k + r, len(shards[0])), np.uint8)
    assert plan.apply(left, out=out).tobytes() == b"".join(shards)


def test_shards_that_were_padded_to_64_bytes_decode() -> None:
    codec, message = Codec(300, 30, construction="leopard16"), random.Random(1).randbytes(5000)
    shards = codec.encode_bytes(message.ljust(300 * 64, b"\0"))
    assert codec.decode_bytes(dict(list(enumerate(shards))[30:]), 5000) == message


@pytest.mark.parametrize("name", NAMES.values())
def test_settings(name: str) -> None:
    codec = Codec(4, 2, construction=name, backend="portable")
    assert (codec.construction, codec.backend) == (name, "portable")
    assert codec.block_len == {"jam": 2, "leopard8": 1}.get(name, 64)
    assert pickle.loads(pickle.dumps(codec)) == eval(repr(codec)) == codec != Codec(4, 2)


JAM = Codec(2, 2, construction="jam")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda out: JAM.update(0, b"ab", b"cd", out), "do not support `update`"),
        (lambda out: JAM.find_corrupt(out * 2), "do not support `find_corrupt`"),
        (lambda out: JAM.correct(out * 2), "do not support `correct`"),
        (lambda out: JAM.encode([b"odd", b"len"]), "3 bytes"),
        (lambda out: JAM.decode_bytes({0: b"odd", 1: b"len"}, 6), "3 bytes"),
        (lambda out: JAM.rebuild({0: b"", 1: b"ab", 2: b"cd"}), "shard 0 .* empty"),
        (lambda out: JAM.encode(itertools.repeat(b"ab"), out=out), "more than 65536"),
        (lambda out: Codec(40_000, 2, construction="jam"), r"40000\+2"),
        (lambda out: Codec(2, 2, construction="leopard8", field="bytes"), "`field`"),
        (lambda out: Codec(2, 2, construction="jam", transform="parity"), "`transform`"),
    ],
)
def test_what_they_refuse(call: Callable[[list[bytearray]], object], words: str) -> None:
    out = [bytearray(b"as"), bytearray(b"is")]
    with pytest.raises(Error, match=words):
        call(out)
    assert out == [b"as", b"is"]


@pytest.mark.parametrize(("other", "name"), [(7, r"data\[7\]"), (41, r"out\[1\]")])
@pytest.mark.parametrize("shift", range(-4, 5))
def test_overlaps_in_long_lists(other: int, name: str, shift: int) -> None:
    codec, memory = Codec(40, 300, construction="jam"), memoryview(bytearray(12))
    shards = [memoryview(bytearray(4)) for _ in range(340)]
    shards[other], shards[200] = memory[4:8], memory[4 + shift : 8 + shift]
    if abs(shift) == 4:
        assert codec.encode(shards[:40], out=shards[40:]) == [bytes(4)] * 300
        return
    with pytest.raises(Error, match=rf"`out\[160\]` overlaps `{name}`"):
        codec.encode(shards[:40], out=shards[40:])
