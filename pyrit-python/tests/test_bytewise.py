"""The constructions that write other libraries' bytes."""

import pickle
import random

import pytest
import zfec
from pyeclib.ec_iface import ECDriver
from test_bytes import GOLDEN, digest, sample

from pyrit_ec import Codec, Error

NAMES = {
    "Vandermonde": "vandermonde",
    "IsalCauchy": "isal-cauchy",
    "Zfec": "zfec",
    "IsalVandermonde": "isal-vandermonde",
    "Jerasure": "jerasure",
}


@pytest.mark.parametrize(("folder", "count"), [("bytewise", 27), ("isal_jerasure", 24)])
def test_golden_vectors(folder: str, count: int) -> None:
    lines = (GOLDEN.with_name(f"golden_{folder}") / "vectors.txt").read_text().splitlines()[2:]
    assert len(lines) >= count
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


def test_a_shape_that_could_lose_data_is_refused() -> None:
    with pytest.raises(Error, match="cannot rebuild every loss"):
        Codec(22, 4, construction="isal-vandermonde")


@pytest.mark.parametrize(("k", "r"), [(2, 1), (4, 2), (10, 4)])
@pytest.mark.parametrize(
    ("ec_type", "name"), [("isa_l_rs_cauchy", "isal-cauchy"), ("isa_l_rs_vand", "isal-vandermonde")]
)
def test_pyeclib_and_pyrit_write_the_same_shards(ec_type: str, name: str, k: int, r: int) -> None:
    codec, message = Codec(k, r, construction=name), random.Random(k).randbytes(10_001)
    theirs = [fragment[80:] for fragment in ECDriver(k=k, m=r, ec_type=ec_type).encode(message)]
    assert codec.encode_bytes(message) == theirs
    assert codec.decode_bytes(dict(list(enumerate(theirs))[r:]), len(message)) == message
