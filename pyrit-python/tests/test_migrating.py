"""Other writers' shards, and the mistakes that would give wrong bytes in silence."""

import random
import re
import subprocess
import sys
from collections.abc import Callable, Iterator, Set
from pathlib import Path
from typing import Any

import pytest

from pyrit_ec import Codec, Error, Matrix

CODEC = Codec(3, 4, construction="isal-cauchy")
MESSAGE = random.Random(1).randbytes(1000)
SHARDS = CODEC.encode_bytes(MESSAGE)


class OwnSet(Set[Any]):
    def __init__(self, items: Any) -> None:
        self.items = list(items)

    def __contains__(self, item: object) -> bool:
        return item in self.items

    def __iter__(self) -> Iterator[Any]:
        return iter(self.items)

    def __len__(self) -> int:
        return len(self.items)


@pytest.mark.parametrize("unordered", [set, frozenset, OwnSet, lambda items: iter(set(items))])
@pytest.mark.parametrize(
    "call",
    [
        lambda of: CODEC.encode(of(SHARDS[:3])),
        lambda of: CODEC.encode(SHARDS[:3], out=of(SHARDS[3:])),
        lambda of: CODEC.verify(of(SHARDS[:3]), SHARDS[3:]),
        lambda of: CODEC.verify(SHARDS[:3], of(SHARDS[3:])),
        lambda of: CODEC.update(0, SHARDS[0], SHARDS[1], of(SHARDS[3:])),
        lambda of: CODEC.find_corrupt(of(SHARDS)),
        lambda of: CODEC.correct(of(SHARDS)),
        lambda of: CODEC.plan([0, 1, 2], [3]).apply(of(SHARDS[:3])),
        lambda of: CODEC.plan([0, 1, 2], of([3, 4])),
        lambda of: Matrix(of([(1, 2), (3, 4)])),
        lambda of: Matrix([of([1, 2])]),
    ],
)
def test_a_collection_without_order_is_refused(
    call: Callable[[Any], object], unordered: Any
) -> None:
    with pytest.raises(TypeError, match="has no order"):
        call(unordered)


def test_sets_are_taken_where_order_means_nothing_and_views_have_an_order() -> None:
    left = dict(enumerate(SHARDS[:3]))
    assert CODEC.rebuild(left, wanted={5, 3}) == {3: SHARDS[3], 5: SHARDS[5]}
    assert CODEC.plan({2, 1, 0}, {5: 0, 3: 0}.keys()).apply(left) == [SHARDS[5], SHARDS[3]]
    assert CODEC.encode(left.values()) == CODEC.encode(iter(SHARDS[:3])) == SHARDS[3:]


def test_a_mapping_is_no_row() -> None:
    with pytest.raises(TypeError, match="list of elements"):
        Matrix([{0: 5, 1: 7}])


@pytest.mark.parametrize("index", range(3))
@pytest.mark.parametrize("length", [0, 333, 335])
def test_the_shard_that_differs_is_blamed(index: int, length: int) -> None:
    data = [bytes(length) if at == index else SHARDS[at] for at in range(3)]
    left = dict(enumerate(data))
    words = f"shard {index} has {length} bytes, expected 334" + ("$" if length else ".*empty")
    calls: list[Callable[[], object]] = [
        lambda: CODEC.encode(data),
        lambda: CODEC.verify(data, SHARDS[3:]),
        lambda: CODEC.find_corrupt(data + SHARDS[3:]),
        lambda: CODEC.plan(left, [3, 4, 5, 6]).apply(left),
        lambda: CODEC.rebuild(left),
        lambda: CODEC.decode_bytes(left, 1000),
    ]
    for call in calls:
        with pytest.raises(Error, match=words):
            call()


@pytest.mark.parametrize(("shard_len", "padding"), [(335, b"\0"), (384, b"0"), (40_000, b"\0")])
@pytest.mark.parametrize("construction", ["cauchy", "isal-cauchy", "jerasure"])
def test_padded_shards_decode(construction: str, shard_len: int, padding: bytes) -> None:
    codec = Codec(3, 4, construction=construction)
    shards = codec.encode_bytes(MESSAGE.ljust(3 * shard_len, padding))
    for present in ([0, 1, 2], [1, 4, 6], range(3, 7)):
        left = {index: shards[index] for index in present}
        assert codec.decode_bytes(left, 1000) == MESSAGE
        for length in (900, 3 * shard_len + 1, 2**62):
            with pytest.raises(Error, match="do not split"):
                codec.decode_bytes(left, length)


def test_other_padding_is_refused_with_the_way_out() -> None:
    stale = CODEC.encode_bytes(MESSAGE + MESSAGE[:152])
    one_by_one = [shard.ljust(384, b"\0") for shard in SHARDS]
    for shards in stale, one_by_one:
        with pytest.raises(Error, match="decode all 1152 bytes"):
            CODEC.decode_bytes({index: shards[index] for index in (1, 4, 6)}, 1000)
    assert CODEC.decode_bytes(dict(enumerate(stale)), 1152)[:1000] == MESSAGE


@pytest.mark.parametrize("length", [1, 3 * 4096, 50_000])
def test_the_manual_reads_the_files_of_the_zfec_command(tmp_path: Path, length: int) -> None:
    page = (Path(__file__).parents[2] / "docs/migrating.md").read_text()
    manual: dict[str, Any] = {}
    exec(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[0], manual)
    content = random.Random(length).randbytes(length)
    (tmp_path / "file").write_bytes(content)
    command = [Path(sys.executable).with_name("zfec"), "-q", "-k", "3", "-m", "8", "file"]
    subprocess.run(command, cwd=tmp_path, check=True)
    # In this shape the header has 2 bytes.
    files = {index: (tmp_path / f"file.{index}_8.fec").read_bytes()[2:] for index in (2, 5, 7)}
    codec = Codec(3, 5, construction="zfec")
    assert manual["decode_stripes"](codec, files, length, 3 * 4096) == content
