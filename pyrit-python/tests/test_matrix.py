"""Matrices of the user's own."""

import pickle
import random
from collections.abc import Callable

import numpy as np
import pytest

from pyrit_ec import Codec, Error, Matrix

POWERS = [[1, 1, 1], [1, 2, 4]]


def test_a_matrix_writes_and_rebuilds_the_shards_of_its_construction() -> None:
    codec = Codec(3, 2, construction="isal-vandermonde")
    shards = codec.encode_bytes(random.Random(1).randbytes(3003))
    for rows in (POWERS, np.array(POWERS, np.uint8), map(bytes, POWERS)):
        assert Matrix(rows).plan().apply(shards[:3]) == shards[3:]

    # As with ISA-L, the sources are in the order of the rows that were picked.
    decoder = Matrix([POWERS[1], [0, 1, 0], POWERS[0]]).inverse()
    left = [shards[4], shards[1], shards[3]]
    assert decoder.plan(backend="portable").apply(left) == shards[:3]
    plan, out = (Matrix(POWERS) @ decoder).plan(), [bytearray(1001), bytearray(1001)]
    assert (plan.sources, plan.wanted) == ([0, 1, 2], [3, 4])
    assert plan.apply(dict(enumerate(left)), out=out) == shards[3:]


@pytest.mark.parametrize("field", ["gf16", "gf64", "gf256"])
@pytest.mark.parametrize("transform", ["embedding", "parity"])
def test_the_ring_fields_undo_and_pickle(field: str, transform: str) -> None:
    matrix = Matrix([[1, 7], [0, 3]], field=field)
    assert (matrix.field, matrix.rows) == (field, [[1, 7], [0, 3]])
    assert {pickle.loads(pickle.dumps(matrix)), eval(repr(matrix))} == {matrix}
    data = [random.Random(seed).randbytes(1200) for seed in (1, 2)]
    mixed = pickle.loads(pickle.dumps(matrix.plan(transform))).apply(data)
    assert mixed != data == matrix.inverse().plan(transform).apply(mixed)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Matrix([]), "0x0"),
        (lambda: Matrix([[1, 2], [3]]), r"`rows\[1\]` has 1 elements"),
        (lambda: Matrix([[1, 256]]), r"`rows\[0\]\[1\]` is 256"),
        (lambda: Matrix([[16]], field="gf16"), "less than 16"),
        (lambda: Matrix([[-1]]), "-1"),
        (lambda: Matrix([[0] * 257]), "more than 256"),
        (lambda: Matrix(POWERS).inverse(), "not square"),
        (lambda: Matrix([[1, 2], [2, 4]]).inverse(), "singular"),
        (lambda: Matrix(POWERS) @ Matrix(POWERS), "3 columns"),
        (lambda: Matrix(POWERS).plan("parity"), "no parity transform"),
        (lambda: Matrix(POWERS).plan().apply([b"a", b"b"]), "2 shards, expected 3"),
        (lambda: Matrix([[1]], field="gf64").plan().apply([bytes(8)]), "multiple of 6"),
    ],
)
def test_a_wrong_value(call: Callable[[], object], words: str) -> None:
    with pytest.raises(Error, match=words):
        call()
