"""Times pyrit_ec beside pyeclib and zfec, in one process. `cargo xtask python-bench` runs it."""

import os
import statistics
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from pyeclib.ec_iface import ECDriver
from zfec import easyfec

from pyrit_ec import Codec

K, R, ROUNDS = 10, 4, 21
Job = Callable[[], object]


def pyrit_jobs(message: bytes) -> tuple[Job, Job]:
    codec = Codec(K, R)
    left = dict(list(enumerate(codec.encode_bytes(message)))[R:])
    return lambda: codec.encode_bytes(message), lambda: codec.decode_bytes(left, len(message))


def pyeclib_jobs(message: bytes) -> tuple[Job, Job]:
    driver = ECDriver(k=K, m=R, ec_type="isa_l_rs_cauchy")
    left = driver.encode(message)[R:]
    return lambda: driver.encode(message), lambda: driver.decode(left)


def zfec_jobs(message: bytes) -> tuple[Job, Job]:
    encoder, decoder = easyfec.Encoder(K, K + R), easyfec.Decoder(K, K + R)
    left, padding = encoder.encode(message)[R:], -len(message) % K
    # It reorders the lists that it is given.
    return (
        lambda: encoder.encode(message),
        lambda: decoder.decode(list(left), list(range(R, K + R)), padding),
    )


def seconds(pool: ThreadPoolExecutor, jobs: list[Job], calls: int) -> float:
    """The time of one call, with a thread for each job."""

    def repeat(job: Job) -> None:
        for _ in range(calls):
            job()

    list(pool.map(lambda job: job(), jobs))
    start = time.perf_counter()
    list(pool.map(repeat, jobs))
    return (time.perf_counter() - start) / calls / len(jobs)


def measure(length: int, threads: int) -> None:
    messages = [os.urandom(length) for _ in range(threads)]
    contenders = [list(map(jobs, messages)) for jobs in (pyrit_jobs, pyeclib_jobs, zfec_jobs)]
    for jobs in contenders:
        if [decode() for _, decode in jobs] != messages:
            raise SystemExit("a contender gave other bytes")
    calls = max(2, (16 << 20) // length)
    cells = []
    with ThreadPoolExecutor(threads) as pool:
        for which in (0, 1):
            rounds = [
                [seconds(pool, [pair[which] for pair in jobs], calls) for jobs in contenders]
                for _ in range(ROUNDS)
            ]
            cells.append(statistics.median(length / times[0] / 1e9 for times in rounds))
            cells += [statistics.median(times[at] / times[0] for times in rounds) for at in (1, 2)]
    print(f"| {length >> 10} KiB | {threads} | " + " | ".join(f"{c:.1f}" for c in cells) + " |")


if __name__ == "__main__":
    print("| Message | Threads | Encode, GB/s | × pyeclib | × zfec |", end="")
    print(" Decode, GB/s | × pyeclib | × zfec |\n|---|" + "--:|" * 7)
    for case in [(64 << 10, 1), (1 << 20, 1), (16 << 20, 1), (1 << 20, 2)]:
        measure(*case)
