// The calls of Ceph 20 against the older ones, which the golden chunks pin, and the promise of each
// flag. Its argument is the plugin's folder.
#include <algorithm>
#include <cstring>
#include <numeric>
#include <random>

#include "host.h"

using ceph::bufferlist;
using ceph::bufferptr;
using pyrit::Chunks;
using pyrit::ShardMap;
using pyrit::ShardSet;
using pyrit::Slices;

constexpr unsigned PAGE = 4096, PAGES = 7, CHUNK = PAGES * PAGE;

ShardSet set_of(const pyrit::Indices& indices) {
    ShardSet set;
    for (int index : indices) set.add(static_cast<size_t>(index));
    return set;
}

// One stripe, and a random range of its chunks.
struct Trial {
    const CodePointer& code;
    std::mt19937& random;
    const unsigned k = code->get_data_chunk_count(), total = code->get_chunk_count();
    const unsigned start = random() % PAGES * PAGE, len = (1 + random() % (PAGES - start / PAGE)) * PAGE;
    bufferlist stripe = sample(k * CHUNK);
    Chunks chunks = encoded();

    Chunks encoded() const {
        Chunks all;
        REQUIRE(code->encode(range(0, total), stripe, &all) == 0);
        return all;
    }

    bufferptr slice(unsigned index) const { return page_aligned_copy(chunks.at(static_cast<int>(index)), start, len); }
    bufferptr garbage() const { return page_aligned_copy(sample(len), 0, len); }
    char* data(unsigned index) { return stripe.c_str() + index * CHUNK + start; }

    void require_right(const Slices& slices) const {
        for (unsigned index = 0; index < total; index++) {
            if (slices.entries[index]) REQUIRE(std::memcmp(slices.entries[index]->c_str(), slice(index).c_str(), len) == 0);
        }
    }

    // partialread
    void data_chunks_are_the_bytes() {
        ShardMap<bufferlist> all(total), decoded(total);
        REQUIRE(code->encode(set_of(range(0, total)), stripe, &all) == 0 && all.filled == total);
        for (unsigned index = 0; index < total; index++) REQUIRE(*all.entries[index] == chunks.at(static_cast<int>(index)));
        for (unsigned index = 0; index < k; index++) REQUIRE(std::memcmp(slice(index).c_str(), data(index), len) == 0);
        all.entries[1].reset();
        REQUIRE(code->decode(set_of({1}), all, &decoded, 0) == 0 && decoded.filled == 1 && *decoded.entries[1] == chunks.at(1));

        bufferlist alone, rebuilt;
        REQUIRE(code->decode_concat({1}, {{1, chunks.at(1)}}, &alone) == 0 && alone == chunks.at(1));
        REQUIRE(code->decode_concat({0}, {{1, chunks.at(1)}}, &alone) == -EIO);
        Chunks rest(std::next(chunks.begin()), chunks.end());
        REQUIRE(code->decode_concat({0, static_cast<int>(k)}, rest, &rebuilt) == 0 && rebuilt == chunks.at(0));
    }

    // partialwrite, and zeroinout where all the data is left out.
    void a_range_encodes_alone(unsigned zeros_in_four) {
        Slices in(total), out(total);
        for (unsigned index = 0; index < k; index++) {
            const bool is_zero = random() % 4 < zeros_in_four;
            if (is_zero) std::memset(data(index), 0, len);
            if (!is_zero || random() % 2) in.put(index, slice(index));
        }
        const bool wants_all = random() % 2;
        for (unsigned index = k; index < total; index++) {
            if (wants_all || random() % 2) out.put(index, garbage());
        }
        chunks = encoded();
        REQUIRE(code->encode_chunks(in, out) == 0);
        require_right(in);
        require_right(out);
        if (zeros_in_four == 4) REQUIRE(slice(total - 1).is_zero());
    }

    void a_range_decodes_alone() {
        std::vector<unsigned> order(total);
        std::iota(order.begin(), order.end(), 0);
        std::shuffle(order.begin(), order.end(), random);
        Slices in(total), out(total);
        for (unsigned at = 0; at < total; at++) {
            const unsigned role = at < k ? 0 : at == k ? 1 : random() % 3;
            if (role < 2) (role ? out : in).put(order[at], role ? garbage() : slice(order[at]));
        }
        REQUIRE(code->decode_chunks(set_of({static_cast<int>(order[k])}), in, out) == 0);
        require_right(in);
        require_right(out);
        for (unsigned at = k - 1; at < total; at++) in.entries[order[at]].reset();
        REQUIRE(code->decode_chunks({}, in, out) == -EIO);
    }

    // paritydelta
    void deltas_update_the_parity() {
        Slices deltas(total), parity(total);
        for (unsigned index = k; index < total; index++) {
            if (random() % 4) parity.put(index, slice(index));
        }
        deltas.put(k, garbage());
        for (unsigned index = 0; index < k; index += 1 + random() % k) {
            bufferptr before = slice(index), other = garbage();
            std::generate_n(data(index), len, [&] { return static_cast<char>(random()); });
            bufferptr& delta = random() % 2 ? before : other;
            code->encode_delta(before, slice(index), &delta);
            deltas.put(index, delta);
        }
        code->apply_delta(deltas, parity);
        chunks = encoded();
        require_right(parity);
    }
};

void the_fewest_chunks_are_read(const CodePointer& code) {
    ShardSet needed, own, cheapest;
    ShardMap<pyrit::Runs> runs(6);
    ShardMap<int> costs(6);
    REQUIRE(code->minimum_to_decode(set_of({0}), set_of({1, 2, 3}), needed, nullptr) == -EIO);
    REQUIRE(code->minimum_to_decode(set_of({2}), set_of({1, 2}), own, nullptr) == 0 && own.words[0] == 0b100);
    REQUIRE(code->minimum_to_decode(set_of({0}), set_of(range(1, 6)), needed, &runs) == 0);
    REQUIRE(needed.words[0] == 0b11110 && runs.filled == 4 && *runs.entries[4] == pyrit::Runs(1, {0, 1}));
    for (size_t index = 1; index < 6; index++) costs.put(index, index == 1 ? 9 : 1);
    REQUIRE(code->minimum_to_decode_with_cost(set_of({0}), costs, &cheapest) == 0 && cheapest.words[0] == 0b111100);
}

// The stored profile stays as it is, so that older plugins read it too, and gains no unit that its pool may not have.
void the_ring_writes_in_part_only_at_4096(const std::string& folder) {
    const auto flags = [&](const pyrit::Profile& profile) {
        const CodePointer code = load(folder, "pyrit", 4, 2, profile);
        REQUIRE(code->get_profile().count("stripe_unit") == profile.count("stripe_unit"));
        return std::pair{code->get_supported_optimizations(), code->get_optimizations_flags_string()};
    };
    const std::pair<uint64_t, std::string> unknown{1 | 4 | 64, "partialread,zeroinout,optimizedsupport"};
    REQUIRE(flags({}) == unknown);
    REQUIRE(flags({{"field", "gf16"}, {"transform", "embedding"}}) == unknown);
    for (const char* unit : {"4", "", "4k", "4KK", "-4096", "4294971392"}) REQUIRE(flags({{"stripe_unit", unit}}) == unknown);
    for (const char* unit : {"8192", "16K", "64Ki", "4M", "4096K", "40960"}) {
        REQUIRE(flags({{"stripe_unit", unit}}).first == (1 | 4));
    }
    for (const char* unit : {"4096", "4096B", "+4096", "4K", "4Ki", "4KB", "4KiB"}) {
        REQUIRE(flags({{"stripe_unit", unit}}).first == (1 | 2 | 4 | 16 | 64));
    }
}

// In the order of an OSD's calls, and of a monitor's.
void the_pool_outweighs_its_profile(const std::string& folder) {
    for (const pyrit::Profile& profile : {pyrit::Profile{}, {{"stripe_unit", "4K"}}, {{"stripe_unit", "16K"}}}) {
        const CodePointer code = load(folder, "pyrit", 4, 2, profile);
        REQUIRE(code->get_chunk_size(4 * PAGE) == PAGE && code->get_supported_optimizations() == (1 | 2 | 4 | 16 | 64));
        REQUIRE(code->get_chunk_size(16 * PAGE) == 4 * PAGE && code->get_supported_optimizations() == (1 | 4));
        REQUIRE(code->get_chunk_size(4 * PAGE) == PAGE && code->get_supported_optimizations() == (1 | 4));
    }
    const CodePointer code = load(folder, "pyrit", 4, 2);
    Chunks chunks;
    REQUIRE(code->encode(range(0, 6), sample(1), &chunks) == 0 && !(code->get_supported_optimizations() & 2));
    REQUIRE(code->get_chunk_size(1) == PAGE && !(code->get_supported_optimizations() & 2));
}

// Pools with m=1 rest on this, and so does the manual's way to convert a pool to jerasure.
void the_first_parity_is_a_plain_xor(const std::string& folder, unsigned k, unsigned m, const pyrit::Profile& profile) {
    const CodePointer code = load(folder, "pyrit", k, m, profile);
    bufferlist stripe = sample(k * CHUNK);
    std::string sum(CHUNK, 0);
    for (unsigned at = 0; at < k * CHUNK; at++) sum[at % CHUNK] ^= stripe.c_str()[at];
    Chunks chunks;
    REQUIRE(code->encode(range(k, k + 1), stripe, &chunks) == 0 && chunks.begin()->second.to_str() == sum);
    REQUIRE(code->get_chunk_size(k * CHUNK) == CHUNK);
    REQUIRE(code->get_supported_optimizations() == (m == 1 ? 1 | 2 | 4 | 16 : 1 | 4));
}

int main(int argc, char** argv) {
    REQUIRE(argc == 2);
    std::mt19937 random(1);
    the_fewest_chunks_are_read(load(argv[1], "pyrit", 4, 2));
    the_ring_writes_in_part_only_at_4096(argv[1]);
    the_pool_outweighs_its_profile(argv[1]);
    for (const auto& [field, most] : {std::pair{"gf16", 13u}, {"gf64", 61u}, {"gf256", 124u}}) {
        for (const auto& [k, m] : {std::pair{2u, 1u}, {most, 1u}, {4u, 2u}, {most, 3u}}) {
            for (const char* transform : {"embedding", "parity"}) {
                the_first_parity_is_a_plain_xor(argv[1], k, m, {{"field", field}, {"transform", transform}});
            }
        }
    }
    for (const auto& [k, m] : {std::pair{2u, 1u}, {4u, 2u}, {17u, 3u}, {3u, 5u}, {70u, 4u}}) {
        const CodePointer code = load(argv[1], "pyrit", k, m, {{"stripe_unit", "4K"}});
        REQUIRE(code->get_supported_optimizations() == (1 | 2 | 4 | 16 | 64));
        REQUIRE(code->get_optimizations_flags_string() == "partialread,partialwrite,zeroinout,paritydelta,optimizedsupport");
        for (unsigned round = 0; round < 100; round++) {
            Trial trial{code, random};
            trial.data_chunks_are_the_bytes();
            trial.a_range_decodes_alone();
            trial.deltas_update_the_parity();
            trial.a_range_encodes_alone(round % 5);
        }
    }
    std::cout << "the calls of Ceph 20 keep the promises of their flags\n";
}
