"""The CRCs that come with coding."""

import random
import zlib
from collections.abc import Callable

import pytest

from pyrit_ec import Codec, Error, Matrix


def crcs(shard: bytes, every: int | None) -> list[int]:
    if every is None:
        return [zlib.crc32(shard)]
    return [zlib.crc32(shard[at : at + every]) for at in range(0, len(shard), every)]


@pytest.mark.parametrize("construction", ["cauchy", "fourier", "vandermonde"])
@pytest.mark.parametrize("length", [0, 77, 50_001])
@pytest.mark.parametrize("every", [None, 512, 4096])
def test_the_sums_are_zlibs(construction: str, length: int, every: int | None) -> None:
    codec = Codec(6, 3, construction=construction)
    shards = codec.encode_bytes(random.Random(length).randbytes(6 * length))
    stored = [crcs(shard, every) for shard in shards]
    assert codec.encode_with_checksums(shards[:6], "crc32", every=every) == (shards[6:], stored)

    plan, out = codec.plan([8, 1, 2, 4, 5, 7], [3, 0]), [bytearray(length), bytearray(length)]
    given, sums = plan.apply_with_checksums(dict(enumerate(shards)), "crc32", every=every, out=out)
    assert given is out and out == [shards[3], shards[0]]
    assert sums == [stored[index] for index in plan.sources + plan.wanted]


def test_each_crc_has_its_check_value() -> None:
    copy, text = Matrix([[1]]).plan(), [b"123456789"]
    assert copy.apply_with_checksums(text) == (text, [[0xE3069283]] * 2)
    assert copy.apply_with_checksums(text, "crc64-nvme") == (text, [[0xAE8B14860A799888]] * 2)


CODEC, WIDE = Codec(1, 1), Codec(1, 1, construction="jam")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda out: CODEC.encode_with_checksums([b"ab"], "md5", out=out), "crc32c, crc32"),
        (lambda out: CODEC.encode_with_checksums([b"ab"], every=0, out=out), "0"),
        (lambda out: CODEC.encode_with_checksums([b"abc"], out=out), "2 bytes"),
        (lambda out: WIDE.encode_with_checksums([b"ab"], out=out), "do not support"),
        (lambda out: WIDE.plan([0], [1]).apply_with_checksums([b"ab"], out=out), "do not support"),
    ],
)
def test_a_wrong_value_changes_nothing(call: Callable[[object], object], words: str) -> None:
    out = [bytearray(b"as")]
    with pytest.raises(Error, match=words):
        call(out)
    assert out == [b"as"]
