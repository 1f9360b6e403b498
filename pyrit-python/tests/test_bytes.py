"""The bytes are the Rust library's, and every call gives the data back."""

import doctest
import random
from pathlib import Path

import pytest

import pyrit_ec
from pyrit_ec import Codec

GOLDEN = Path(__file__).parents[2] / "pyrit-core/tests/golden"
LINES = [line for file in sorted(GOLDEN.iterdir()) for line in file.read_text().splitlines()]
VECTORS = [line for line in LINES if line.startswith(("bytes", "digest"))]


def sample(length):
    state = 1
    return bytes((state := (state * 1664525 + 1013904223) % 2**32) >> 24 for _ in range(length))


def digest(data):
    value = 0xCBF29CE484222325
    for byte in data:
        value = (value ^ byte) * 0x100000001B3 % 2**64
    return f"{value:016x}"


def random_codec(rng):
    total = rng.choice([rng.randint(3, 16), rng.randint(3, 70)])
    k = rng.randint(1, total - 2)
    if rng.random() < 0.3:
        return Codec(k, total - k, construction="fourier")
    return Codec(k, total - k, transform=rng.choice(["embedding", "parity"]))


def test_golden_vectors():
    assert len(VECTORS) >= 56
    for line in VECTORS:
        kind, field, transform, k, r, length, expected = line.split()
        keyword = "construction" if transform == "Fourier" else "transform"
        codec = Codec(int(k), int(r), field=field, **{keyword: transform})
        shards = codec.encode_bytes(sample(codec.k * int(length)))
        parity = b"".join(codec.encode(shards[: codec.k]))
        assert parity == b"".join(shards[codec.k :])
        assert (parity.hex() if kind == "bytes" else digest(parity)) == expected, line


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.filterwarnings("ignore:this plan takes a list")
def test_any_k_shards_give_everything_back(seed):
    rng = random.Random(seed)
    codec = random_codec(rng)
    k, total = codec.k, codec.k + codec.r
    message = rng.randbytes(rng.choice([seed % 5, rng.randrange(3000), rng.randrange(k * 60_000)]))
    shards = codec.encode_bytes(message)
    assert b"".join(shards[:k]) == message + bytes(-len(message) % k)
    assert codec.verify(shards[:k], shards[k:])

    left = {index: shards[index] for index in rng.sample(range(total), rng.randint(k, total))}
    wanted = rng.sample(range(total), rng.randint(0, total))
    assert codec.decode_bytes(left, len(message)) == message
    assert codec.rebuild(left, wanted=wanted) == {index: shards[index] for index in wanted}
    assert left | codec.rebuild(left) == dict(enumerate(shards))
    plan = codec.plan(left, wanted)
    assert plan.apply(left) == [shards[index] for index in wanted]
    out = [bytearray(len(shards[0])) for _ in wanted]
    assert plan.apply([shards[index] for index in plan.sources], out=out) == plan.apply(left)


@pytest.mark.parametrize("seed", range(30))
def test_updates_and_corrections(seed):
    rng = random.Random(seed)
    codec = random_codec(rng)
    k, length = codec.k, rng.randint(1, 3000)
    shards = list(map(bytearray, codec.encode_bytes(rng.randbytes(k * length))))
    index, new = rng.randrange(k), rng.randbytes(length)
    codec.update(index, shards[index], new, shards[k:])
    shards[index][:] = new
    assert shards[k:] == codec.encode(shards[:k])

    whole = list(map(bytes, shards))
    wrong = sorted(rng.sample(range(len(shards)), codec.r // 2))
    for index in wrong:
        shards[index][rng.randrange(length)] ^= 1
    assert not codec.verify(shards[:k], shards[k:])
    assert codec.find_corrupt(shards) == wrong == codec.correct(shards)
    assert shards == whole


def test_the_docstrings():
    assert doctest.testmod(pyrit_ec) == (0, 3)
    for owner in (Codec, pyrit_ec.Matrix, pyrit_ec.Plan):
        assert all(getattr(owner, name).__doc__ for name in dir(owner) if name[0] != "_")
