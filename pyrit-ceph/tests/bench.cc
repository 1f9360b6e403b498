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
}
