// The plugin through Ceph's interface, with no cluster. Its arguments are the plugin's folder and the
// file of golden chunks.
#include <algorithm>
#include <fstream>
#include <numeric>
#include <random>
#include <thread>

#include "calls.h"

using ceph::bufferlist;
using pyrit::Chunks;
using pyrit::Profile;

std::string folder;

// The same bytes, in pieces of any length at any address.
bufferlist in_pieces(const bufferlist& whole, std::mt19937& random) {
    bufferlist pieces;
    for (unsigned done = 0; done < whole.length();) {
        const unsigned len = std::min<unsigned>(whole.length() - done, random() % 9000), skip = random() % 64;
        ceph::bufferptr piece(len + skip + 1);
        whole.begin(done).copy(len, piece.c_str() + skip);
        pieces.push_back(ceph::bufferptr(piece, skip, len));
        done += len;
    }
    return pieces;
}

void golden_chunks_hold(const char* path) {
    std::ifstream file(path);
    size_t count = 0;
    for (std::string line, field, transform; std::getline(file, line);) {
        unsigned k, m, len;
        uint64_t expected, digest = 0xcbf29ce484222325;
        if (line[0] == '#') continue;
        REQUIRE(std::istringstream(line) >> k >> m >> field >> transform >> len >> std::hex >> expected);
        for (const auto& [index, chunk] : encode(load(folder, "pyrit", k, m, {{"field", field}, {"transform", transform}}), sample(len))) {
            for (const char byte : chunk.to_str()) digest = (digest ^ static_cast<uint8_t>(byte)) * 0x100000001b3;
        }
        REQUIRE(digest == expected);
        count++;
    }
    REQUIRE(count >= 8);
}

void profiles_are_completed_or_refused() {
    const Profile complete = load(folder, "pyrit", 17, 3)->get_profile();
    REQUIRE(complete.at("field") == "gf64" && complete.at("transform") == "embedding");
    REQUIRE(complete.at("crush-failure-domain") == "host");
    const std::pair<Profile, std::string> refusals[] = {
        {{{"k", "1"}}, "k=1"},
        {{{"k", "4x"}}, "k=4x"},
        {{{"m", "-1"}}, "m=-1"},
        {{{"m", "99999999999"}}, "m=99999999999"},
        {{{"k", "120"}, {"m", "8"}}, "127 shards"},
        {{{"k", "17"}, {"field", "gf16"}}, "17+3"},
        {{{"transform", "none"}}, "embedding parity"},
        {{{"mapping", "_DD"}}, "mapping=_DD"},
        {{{"technique", "cauchy"}}, "technique=cauchy"},
        {{{"crush-num-failure-domains", "x"}}, "crush-num-failure-domains=x"},
    };
    const Chunks plain = encode(load(folder, "pyrit", 4, 2), sample(9));
    for (const Profile& common : {Profile{{"technique", ""}}, Profile{{"technique", "reed_sol_van"}},
                                  Profile{{"crush-num-failure-domains", "3"}, {"crush-osds-per-failure-domain", "0"}}}) {
        REQUIRE(encode(load(folder, "pyrit", 4, 2, common), sample(9)) == plain);
    }
    for (const auto& [profile, words] : refusals) REQUIRE(refusal(folder, profile).find(words) != std::string::npos);
}

// More patterns of loss than the cache holds.
void any_k_chunks_decode(const CodePointer& code, unsigned seed) {
    std::mt19937 random(seed);
    const unsigned k = code->get_data_chunk_count(), total = code->get_chunk_count();
    for (int round = 0; round < 100; round++) {
        bufferlist stripe = sample(1 + random() % (3 * k * 4096));
        const Chunks all = encode(code, stripe);
        REQUIRE(encode(code, in_pieces(stripe, random)) == all);

        std::vector<int> order(total);
        std::iota(order.begin(), order.end(), 0);
        std::shuffle(order.begin(), order.end(), random);
        Chunks present, decoded, buffers;
        for (unsigned at = 0; at < k; at++) present[order[at]] = in_pieces(all.at(order[at]), random);
        REQUIRE(code->decode(range(0, total), present, &decoded, 0) == 0 && decoded == all);
        bufferlist joined;
        stripe.append_zero(k * all.at(0).length() - stripe.length());
        REQUIRE(code->decode_concat(present, &joined) == 0 && joined == stripe);

        for (unsigned at = 0; at < total; at++) {
            buffers[order[at]] = in_pieces(at < k ? all.at(order[at]) : sample(all.at(0).length()), random);
        }
        REQUIRE(code->decode_chunks(range(0, total), present, &buffers) == 0 && buffers == all);
        buffers.at(static_cast<int>(k)).zero();
        REQUIRE(code->encode_chunks(range(0, total), &buffers) == 0 && buffers == all);
    }
}

void chunks_can_be_cut_at_any_4096_bytes() {
    const CodePointer code = load(folder, "pyrit", 17, 3);
    const Chunks all = encode(code, sample(17 * 8192));
    Chunks halves, decoded;
    for (int index = 3; index < 20; index++) halves[index].substr_of(all.at(index), 4096, 4096);
    REQUIRE(code->decode({1}, halves, &decoded, 4096) == 0);
    REQUIRE(decoded.at(1).to_str() == all.at(1).to_str().substr(4096));
}

void bad_calls_get_an_errno() {
    const CodePointer code = load(folder, "pyrit", 4, 2);
    Chunks present = encode(code, sample(100)), out;
    REQUIRE(code->get_chunk_size(4 * 65536) == 65536 && code->get_chunk_size(~0u) == 1u << 30);
    REQUIRE(encode(code, bufferlist()).at(5).length() == 0);
    REQUIRE(code->encode({6}, sample(1), &out) == -EINVAL && code->decode({-1}, present, &out, 0) == -EINVAL);
    present.at(2).append("x");
    REQUIRE(code->decode({0}, present, &out, 0) == -EINVAL);
    for (int index : {0, 1, 2}) present.erase(index);
    REQUIRE(code->decode({0}, present, &out, 0) == -EIO && code->decode({0}, {}, &out, 0) == -EIO && out.empty());

    pyrit::SubChunks needed;
    pyrit::Indices cheapest;
    REQUIRE(code->minimum_to_decode({0}, {1, 2, 3}, &needed) == -EIO);
    REQUIRE(code->minimum_to_decode({0}, range(1, 6), &needed) == 0 && needed.size() == 4 && !needed.count(5));
    REQUIRE(code->minimum_to_decode_with_cost({0}, {{1, 9}, {2, 1}, {3, 1}, {4, 1}, {5, 1}}, &cheapest) == 0);
    REQUIRE(cheapest == range(2, 6));
}

int main(int argc, char** argv) {
    REQUIRE(argc == 3);
    folder = argv[1];
    golden_chunks_hold(argv[2]);
    profiles_are_completed_or_refused();
    chunks_can_be_cut_at_any_4096_bytes();
    bad_calls_get_an_errno();
    for (const auto& [k, m] : {std::pair{2u, 1u}, {8u, 3u}, {17u, 3u}, {3u, 5u}, {64u, 4u}}) {
        const CodePointer code = load(folder, "pyrit", k, m);
        std::vector<std::thread> threads;
        for (unsigned seed = 0; seed < 4; seed++) threads.emplace_back(any_k_chunks_decode, code, seed);
        for (std::thread& thread : threads) thread.join();
    }
    std::cout << "the plugin's interface and golden chunks hold\n";
}
