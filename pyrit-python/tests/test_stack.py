"""Small stacks, in a process of their own: a call works or raises Error, and never crashes."""

import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from functools import partial

from pyrit_ec import Codec, Error, Matrix

Call = Callable[[], object]


def calls_of(construction: str, k: int, r: int) -> Iterator[Call]:
    codec = Codec(k, r, construction=construction)
    message = bytes(range(250)) * 36 * k
    shards = codec.encode_bytes(message)
    left = dict(list(enumerate(shards))[r:])
    yield partial(Codec, k, r, construction=construction)
    yield partial(codec.plan, left, range(r))
    yield lambda: Codec(k, r, construction=construction).encode(shards[:k])
    yield partial(codec.encode_bytes, message)
    yield partial(codec.verify, shards[:k], shards[k:])
    yield partial(codec.rebuild, left)
    yield partial(codec.decode_bytes, left, len(message))
    if k + r <= 256:
        yield partial(codec.encode_with_checksums, shards[:k])
        yield partial(codec.plan(left, range(r)).apply_with_checksums, left, every=512)
        yield partial(codec.update, 0, shards[0], shards[1], list(map(bytearray, shards[k:])))
        yield lambda: codec.correct(list(map(bytearray, [shards[0][::-1], *shards[1:]])))


def calls_that_fit_64_kib() -> Iterator[Call]:
    for k, r in (10, 4), (40, 20), (80, 20), (128, 128):
        yield from calls_of("cauchy", k, r)
        yield from calls_of("vandermonde", k, r)
    yield from calls_of("jam", 342, 681)
    for field in "bytes", "gf256":
        matrix = Matrix(
            [[(row * column) % 251 for column in range(256)] for row in range(256)], field
        )
        yield matrix.plan
        yield partial(matrix.plan().apply, [bytes(1200)] * 256)
        yield partial(matrix.plan().apply_with_checksums, [bytes(1200)] * 256)


def works(call: Call, depth: int = 0) -> bool:
    if depth > 0:
        # Only a call through C takes the thread's stack.
        return all(map(works, [call], [depth - 1]))
    try:
        call()
    except Error as error:
        assert "KiB of stack" in str(error)
        return False
    return True


def works_until_it_is_refused(call: Call) -> bool:
    depth = 0
    while works(call, depth):
        depth += 1
    return depth > 0


def on_a_thread(kib: int, job: Callable[[Call], bool], calls: list[Call]) -> list[bool]:
    results: list[bool] = []
    threading.stack_size(max(kib << 10, os.sysconf("SC_THREAD_STACK_MIN")))
    thread = threading.Thread(target=lambda: results.extend([job(call) for call in calls]))
    thread.start()
    thread.join()
    assert len(results) == len(calls)
    return results


def main() -> None:
    calls, fourier = list(calls_that_fit_64_kib()), list(calls_of("fourier", 128, 128))
    on_a_thread(32, works, calls + fourier)
    on_a_thread(64, works, fourier)
    assert all(on_a_thread(64, works_until_it_is_refused, calls))
    assert all(on_a_thread(100, works_until_it_is_refused, fourier))


def test_no_call_overflows_a_small_stack() -> None:
    subprocess.run([sys.executable, __file__], check=True)


if __name__ == "__main__":
    main()
