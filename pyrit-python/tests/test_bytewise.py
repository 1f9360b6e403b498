"""The constructions that write other libraries' bytes."""

import pickle
import random

import pytest
import zfec
from test_bytes import GOLDEN, digest, sample

from pyrit_ec import Codec, Error

NAMES = {"Vandermonde": "vandermonde", "IsalCauchy": "isal-cauchy", "Zfec": "zfec"}


def test_golden_vectors():
    lines = (GOLDEN.with_name("golden_bytewise") / "vectors.txt").read_text().splitlines()[2:]
    assert len(lines) >= 27
    for line in lines:
        kind, _, name, k, r, length, expected = line.split()
        codec = Codec(int(k), int(r), construction=NAMES[name])
        parity = b"".join(codec.encode_bytes(sample(codec.k * int(length)))[codec.k :])
        assert (parity.hex() if kind == "bytes" else digest(parity)) == expected, line


@pytest.mark.parametrize(("k", "r"), [(1, 1), (3, 7), (10, 4), (29, 51), (128, 128), (255, 1)])
@pytest.mark.parametrize("length", [1, 1228, 40_001])
def test_zfec_and_pyrit_rebuild_each_others_shards(k, r, length):
    rng, codec = random.Random(length), Codec(k, r, construction="zfec")
    data = [rng.randbytes(length) for _ in range(k)]
    left = rng.sample(range(k + r), k)

    theirs = zfec.Encoder(k, k + r).encode(data)
    assert codec.decode_bytes({index: theirs[index] for index in left}, k * length) == b"".join(
        data
    )
    ours = data + codec.encode(data)
    assert zfec.Decoder(k, k + r).decode([ours[index] for index in left], left) == data


@pytest.mark.parametrize("name", NAMES.values())
def test_settings(name):
    codec = Codec(4, 2, construction=name)
    assert (codec.construction, codec.field, codec.block_len) == (name, "bytes", 1)
    assert pickle.loads(pickle.dumps(codec)) == eval(repr(codec)) == codec
    with pytest.raises(Error, match="takes the field Bytes"):
        Codec(4, 2, construction=name, field="gf256")
