// Times the plugin beside Ceph's isa and jerasure, through the calls that an OSD makes once a stripe. Its
// argument is a folder with all three.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <functional>

#include "stock.h"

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
std::vector<Job> jobs(const CodePointer& code, unsigned chunk_len) {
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

void compare(const Job& ours, const Job& theirs, unsigned bytes) {
    std::vector<double> speeds, ratios;
    const unsigned calls = 10'000'000 / bytes;
    for (int round = 0; round < 41; round++) {
        const double own = seconds(ours, calls), other = seconds(theirs, calls);
        speeds.push_back(bytes / own / 1e9);
        ratios.push_back(other / own);
    }
    std::printf(" %.1f | %.2f |", median(speeds), median(ratios));
}

// A stock without a construction stands beside the ring.
void print_rows(const std::string& folder, const Stock& stock, const char* pool, decltype(jobs) jobs_of) {
    const bool is_ring = stock.construction.empty();
    for (const auto& [k, m] : {std::pair{4u, 2u}, {8u, 3u}, {17u, 3u}}) {
        for (const unsigned len : {4096u, 16384u, 65536u}) {
            // Ceph cannot optimize these.
            if (is_ring && jobs_of != jobs && len > 4096) continue;
            const CodePointer theirs = load(folder, stock.plugin, k, m, {{"technique", stock.technique}});
            const auto own = jobs_of(is_ring ? load(folder, "pyrit", k, m) : take_over(folder, theirs, stock), len);
            const auto other = jobs_of(theirs, len);
            std::printf("| %s | %s | %s | %u+%u | %u KiB |", is_ring ? "ring" : stock.construction.c_str(),
                        stock.plugin.c_str(), pool, k, m, len / 1024);
            for (size_t job = 0; job < own.size(); job++) compare(own[job], other[job], job < 2 ? k * len : len);
            std::printf("\n");
        }
    }
}

int main(int argc, char** argv) {
    REQUIRE(argc == 2);
    make_context();
    std::printf("| Code | Beside | Pool | Shape | Chunk | Encode, GB/s | × | Decode, GB/s | × | Delta, GB/s | × |\n");
    std::printf("|---|---|---|---|---|--:|--:|--:|--:|--:|--:|\n");
    for (const Stock& stock : {Stock{"isa", "reed_sol_van", ""}, STOCKS[0], STOCKS[1], STOCKS[2]}) {
        print_rows(argv[1], stock, "ordinary", jobs);
        PYRIT_FROM_20(print_rows(argv[1], stock, "optimized", optimized_jobs);)
    }
}
