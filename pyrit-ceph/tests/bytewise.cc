// The plugin with a construction, against Ceph's own isa and jerasure. Its argument is a folder with all three.
#include <cstring>
#include <random>
#include <utility>

#include "calls.h"
#include "stock.h"

using ceph::bufferlist;
using pyrit::Chunks;
using pyrit::Profile;

std::string folder;
std::mt19937 random_numbers(1);

unsigned below(unsigned end) { return static_cast<unsigned>(random_numbers() % end); }

void chunks_are_the_same(const CodePointer& ours, const CodePointer& theirs, unsigned stripe_len) {
    const unsigned k = ours->get_data_chunk_count(), total = ours->get_chunk_count();
    REQUIRE(ours->get_chunk_size(stripe_len) == theirs->get_chunk_size(stripe_len));
    const Chunks all = encode(theirs, sample(stripe_len));
    REQUIRE(encode(ours, sample(stripe_len)) == all);

    Chunks present = all, decoded;
    while (present.size() > k) present.erase(static_cast<int>(below(total)));
    REQUIRE(ours->decode(range(0, total), present, &decoded, 0) == 0 && decoded == all);
    bufferlist joined, expected;
    REQUIRE(ours->decode_concat(present, &joined) == 0 && theirs->decode_concat(present, &expected) == 0);
    REQUIRE(joined == expected);
}

#if PYRIT_CEPH_MAJOR >= 20
// At any offset and of any length, which the ring cannot do.
void any_slice_is_coded_alone(const CodePointer& ours, const CodePointer& theirs) {
    constexpr unsigned UNIT = 65536;
    const unsigned k = ours->get_data_chunk_count(), total = ours->get_chunk_count();
    REQUIRE(ours->get_chunk_size(k * UNIT) == UNIT && ours->get_supported_optimizations() == (1 | 2 | 4 | 16 | 64));
    const unsigned start = below(UNIT), len = 1 + below(UNIT - start), changed = below(k);
    bufferlist stripe = sample(k * UNIT);
    const Chunks before = encode(theirs, sample(k * UNIT));
    std::memset(stripe.c_str() + changed * UNIT + start, 0, len);
    const Chunks after = encode(theirs, stripe);
    const auto slice = [&](const Chunks& chunks, unsigned index) {
        return page_aligned_copy(chunks.at(static_cast<int>(index)), start, len);
    };
    const auto are_of = [&](const pyrit::Slices& slices, const Chunks& chunks) {
        for (unsigned index = 0; index < total; index++) {
            if (slices.entries[index] && slices.entries[index]->cmp(slice(chunks, index)) != 0) return false;
        }
        return true;
    };

    pyrit::Slices data(total), parity(total), delta(total), rest(total), lost(total);
    for (unsigned index = 0; index < total; index++) {
        (index < k ? data : parity).put(index, slice(before, index));
        index < total - k ? lost.put(index, slice(after, total - 1)) : rest.put(index, slice(before, index));
    }
    delta.put(changed, *std::exchange(data.entries[changed], std::nullopt));
    REQUIRE(ours->encode_chunks(data, parity) == 0 && are_of(parity, after));
    ours->apply_delta(delta, parity);
    REQUIRE(are_of(parity, before));
    REQUIRE(ours->decode_chunks({}, rest, lost) == 0 && are_of(lost, before));
}
#endif

void the_pools_are_the_same(const Stock& stock, unsigned k, unsigned m, Profile profile = {}) {
    profile["technique"] = stock.technique;
    const CodePointer theirs = load(folder, stock.plugin, k, m, profile), ours = take_over(folder, theirs, stock);
    for (const unsigned unit : {128u, 160u, 4096u, 4128u, 5000u, 16384u, 65536u}) chunks_are_the_same(ours, theirs, k * unit);
    for (int round = 0; round < 10; round++) {
        chunks_are_the_same(ours, theirs, k * 128 + below(k * 9000));
        PYRIT_FROM_20(any_slice_is_coded_alone(ours, theirs);)
    }
}

void misfits_are_refused_by_their_key() {
    const std::pair<Profile, std::string> refusals[] = {
        {{{"construction", "vandermonde"}}, "construction=vandermonde"},
        {{{"construction", "isal-vandermonde"}, {"technique", "cauchy"}}, "technique=cauchy"},
        {{{"construction", "isal-vandermonde"}, {"k", "33"}}, "k=33"},
        {{{"construction", "isal-vandermonde"}, {"k", "22"}, {"m", "4"}}, "k=22"},
        {{{"construction", "isal-vandermonde"}, {"k", "2"}, {"m", "5"}}, "m=5"},
        {{{"construction", "isal-vandermonde"}, {"w", "8"}}, "w=8"},
        {{{"construction", "isal-cauchy"}, {"technique", "reed_sol_van"}}, "technique=reed_sol_van"},
        {{{"construction", "isal-cauchy"}, {"field", "gf256"}}, "field=gf256"},
        {{{"construction", "jerasure"}, {"transform", "parity"}}, "transform=parity"},
        {{{"construction", "jerasure"}, {"technique", "cauchy_good"}}, "technique=cauchy_good"},
        {{{"construction", "jerasure"}, {"technique", "reed_sol_r6_op"}}, "technique=reed_sol_r6_op"},
        {{{"construction", "jerasure"}, {"w", "16"}}, "w=16"},
        {{{"construction", "jerasure"}, {"mapping", "_DD"}}, "mapping=_DD"},
        {{{"w", "8"}}, "w=8"},
        {{{"construction", ""}, {"jerasure-per-chunk-alignment", "false"}}, "jerasure-per-chunk-alignment=false"},
    };
    for (const auto& [profile, words] : refusals) REQUIRE(refusal(folder, profile).rfind("pyrit: " + words + " ", 0) == 0);
}

// So a pool of the ring survives one loss while it is being converted.
void the_first_parity_is_the_rings_too() {
    const auto first_parity = [](const Profile& profile) {
        return encode(load(folder, "pyrit", 4, 3, profile), sample(4 * 16384)).at(4);
    };
    for (const char* field : {"gf16", "gf64", "gf256"}) {
        for (const char* transform : {"embedding", "parity"}) {
            REQUIRE(first_parity({{"field", field}, {"transform", transform}}) == first_parity({{"construction", "jerasure"}}));
        }
    }
}

int main(int argc, char** argv) {
    REQUIRE(argc == 2);
    folder = argv[1];
    make_context();
    for (const Stock& stock : STOCKS) {
        for (const auto& [k, m] : {std::pair{2u, 1u}, {7u, 1u}, {2u, 2u}, {4u, 2u}, {8u, 3u}, {2u, 4u}, {21u, 4u}, {32u, 3u}}) {
            the_pools_are_the_same(stock, k, m);
        }
        if (stock.construction != "isal-vandermonde") the_pools_are_the_same(stock, 20, 9);
    }
    for (const char* value : {"true", "yes", "1"}) {
        the_pools_are_the_same(STOCKS[2], 5, 3, {{"jerasure-per-chunk-alignment", value}, {"packetsize", "2048"}});
    }
    misfits_are_refused_by_their_key();
    the_first_parity_is_the_rings_too();
    std::cout << "the constructions have the chunks of isa and jerasure\n";
}
