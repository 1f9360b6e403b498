// Times the plugin beside Ceph's isa plugin, through the calls that an OSD makes once a stripe. Its
// argument is a folder with both.
#include <rados/librados.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <functional>

#include "host.h"

// The isa plugin logs through this.
namespace ceph::global {
void* g_ceph_context;
}

using Job = std::function<void()>;

double seconds(const Job& job, unsigned calls) {
    job();
    const auto start = std::chrono::steady_clock::now();
    for (unsigned call = 0; call < calls; call++) job();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() / calls;
}

double median(std::vector<double> values) {
    std::sort(values.begin(), values.end());
    return values[values.size() / 2];
}

// Encoding, and decoding without the first m data chunks.
std::pair<Job, Job> jobs(const CodePointer& code, unsigned chunk_len) {
    const ceph::bufferlist stripe = sample(code->get_data_chunk_count() * chunk_len);
    const pyrit::Indices all = range(0, code->get_chunk_count());
    pyrit::Chunks present;
    REQUIRE(code->encode(all, stripe, &present) == 0);
    for (int index : range(0, code->get_coding_chunk_count())) present.erase(index);
    ceph::bufferlist joined;
    REQUIRE(code->decode_concat(present, &joined) == 0 && joined == stripe);
    return {[=] {
                pyrit::Chunks chunks;
                REQUIRE(code->encode(all, stripe, &chunks) == 0);
            },
            [=] {
                ceph::bufferlist out;
                REQUIRE(code->decode_concat(present, &out) == 0);
            }};
}

#if PYRIT_CEPH_MAJOR >= 20
// The same in an optimized pool, and a parity delta for one chunk.
std::vector<Job> optimized_jobs(const CodePointer& code, unsigned len) {
    const unsigned k = code->get_data_chunk_count(), total = code->get_chunk_count();
    pyrit::Chunks chunks;
    REQUIRE(code->encode(range(0, total), sample(k * len), &chunks) == 0);
    const auto slices = [&](unsigned first, unsigned end) {
        const auto map = std::make_shared<pyrit::Slices>(total);
        for (int index : range(first, end)) map->put(static_cast<size_t>(index), page_aligned_copy(chunks.at(index), 0, len));
        return map;
    };
    const auto data = slices(0, k), parity = slices(k, total), delta = slices(1, 2);
    const auto lost = slices(0, total - k), rest = slices(total - k, total);
    return {[=] { REQUIRE(code->encode_chunks(*data, *parity) == 0); },
            [=] { REQUIRE(code->decode_chunks({}, *rest, *lost) == 0); },
            [=] {
                code->encode_delta(*data->entries[0], *data->entries[1], &*delta->entries[1]);
                code->apply_delta(*delta, *parity);
            }};
}
#endif

void compare(const Job& pyrit, const Job& isa, unsigned bytes) {
    std::vector<double> speeds, ratios;
    for (int round = 0; round < 61; round++) {
        const double own = seconds(pyrit, 30'000'000 / bytes), other = seconds(isa, 30'000'000 / bytes);
        speeds.push_back(bytes / own / 1e9);
        ratios.push_back(other / own);
    }
    std::printf(" %.1f | %.2f |", median(speeds), median(ratios));
}

int main(int argc, char** argv) {
    REQUIRE(argc == 2);
    // It never connects.
    rados_t unconnected;
    REQUIRE(rados_create(&unconnected, nullptr) == 0);
    ceph::global::g_ceph_context = rados_cct(unconnected);

    std::printf("| Shape | Chunk | Encode, GB/s | × isa | Decode, GB/s | × isa |\n|---|---|--:|--:|--:|--:|\n");
    for (const auto& [k, m] : {std::pair{4u, 2u}, {8u, 3u}, {17u, 3u}}) {
        for (const unsigned len : {4096u, 65536u}) {
            const auto own = jobs(load(argv[1], "pyrit", k, m), len), isa = jobs(load(argv[1], "isa", k, m), len);
            std::printf("| %u+%u | %u KiB |", k, m, len / 1024);
            compare(own.first, isa.first, k * len);
            compare(own.second, isa.second, k * len);
            std::printf("\n");
        }
    }
#if PYRIT_CEPH_MAJOR >= 20
    std::printf("\nWith allow_ec_optimizations:\n| Shape | Chunk | Encode, GB/s | × isa | Decode, GB/s | × isa | Delta, GB/s | × isa |\n");
    for (const auto& [k, m] : {std::pair{4u, 2u}, {8u, 3u}, {17u, 3u}}) {
        for (const unsigned len : {4096u, 65536u}) {
            const auto own = optimized_jobs(load(argv[1], "pyrit", k, m), len), isa = optimized_jobs(load(argv[1], "isa", k, m), len);
            std::printf("| %u+%u | %u KiB |", k, m, len / 1024);
            for (size_t job = 0; job < 3; job++) compare(own[job], isa[job], job < 2 ? k * len : len);
            std::printf("\n");
        }
    }
#endif
}
