#include "coder.h"

#include <cstring>

namespace pyrit {
namespace {

// Short enough to stay in the cache.
alignas(64) const uint8_t ZEROS[4 * PIECE_LEN] = {};

}  // namespace

void Coder::set_up(Settings settings) {
    settings_ = std::move(settings);
    plans_.clear();
}

// With k of at least 2, this cannot overflow.
unsigned Coder::chunk_len(unsigned stripe_len) const {
    const unsigned piece_of_each = k() * settings_.alignment;
    return (stripe_len / piece_of_each + (stripe_len % piece_of_each != 0)) * settings_.alignment;
}

size_t Coder::checked_index(int index) const {
    if (index < 0 || static_cast<unsigned>(index) >= k() + m()) throw Error(EINVAL, "no such chunk");
    return static_cast<size_t>(index);
}

Indices Coder::minimum(const Indices& wanted, const std::vector<int>& best_first) const {
    const auto is_present = [&](int index) { return std::count(best_first.begin(), best_first.end(), index) > 0; };
    if (std::all_of(wanted.begin(), wanted.end(), is_present)) return wanted;
    if (best_first.size() < k()) throw Error(EIO, "too few chunks");
    return {best_first.begin(), best_first.begin() + k()};
}

unsigned Coder::step(unsigned len, bool needs_zeros) const {
    if (len % granularity() != 0) throw Error(EINVAL, "a chunk has a wrong length");
    // Where a piece is whole blocks, one call gives the same bytes.
    if (!is_bytewise() && PIECE_LEN % pyrit_codec_block_len(settings_.codec.get()) != 0) return PIECE_LEN;
    return needs_zeros ? sizeof ZEROS : len;
}

void Coder::compute(Inputs& inputs, Outputs& outputs, unsigned len) {
    if (outputs.count == 0) return;
    if (inputs.count < k()) throw Error(EIO, "too few chunks");
    const pyrit_codec* codec = settings_.codec.get();
    const bool is_encode = inputs.indices[k() - 1] == k() - 1 && outputs.count == m() && outputs.indices[0] == k();
    const auto plan = is_encode ? nullptr : plans_.get(codec, inputs.indices, k(), outputs.indices, outputs.count);

    const uint8_t** const end = inputs.chunks + k();
    const unsigned most = step(len, std::find(inputs.chunks, end, nullptr) != end);
    std::replace(inputs.chunks, end, static_cast<const uint8_t*>(nullptr), +ZEROS);
    for (unsigned now; len > 0; len -= now) {
        now = std::min(len, most);
        check(plan ? pyrit_plan_apply(plan.get(), inputs.chunks, outputs.chunks, now)
                   : pyrit_encode(codec, inputs.chunks, outputs.chunks, now));
        for (size_t at = 0; at < k(); at++) inputs.chunks[at] += inputs.chunks[at] == ZEROS ? 0 : now;
        for (size_t at = 0; at < outputs.count; at++) outputs.chunks[at] += now;
    }
}

void Coder::add_delta(size_t index, const uint8_t* delta, const Outputs& parity, unsigned len) const {
    // The library updates all of the parity, so what is not there goes to waste.
    const unsigned most = step(len, true);
    std::vector<uint8_t> waste((m() - parity.count) * most);
    uint8_t* rows[MOST_SHARDS];
    for (unsigned done = 0, now; done < len; done += now) {
        now = std::min(len - done, most);
        for (size_t row = 0, given = 0; row < m(); row++) {
            const bool is_given = given < parity.count && parity.indices[given] == k() + row;
            rows[row] = is_given ? parity.chunks[given++] + done : &waste[(row - given) * most];
        }
        check(pyrit_update(settings_.codec.get(), index, ZEROS, delta + done, rows, now));
    }
}

#ifdef __x86_64__
__attribute__((target_clones("avx512f", "avx2", "default")))
#endif
void exclusive_or(const char* a, const char* b, char* out, size_t len) {
    using Line = uint64_t __attribute__((vector_size(64)));
    size_t at = 0;
    for (Line left, right; at + sizeof left <= len; at += sizeof left) {
        std::memcpy(&left, a + at, sizeof left);
        std::memcpy(&right, b + at, sizeof right);
        left ^= right;
        std::memcpy(out + at, &left, sizeof left);
    }
    for (; at < len; at++) out[at] = static_cast<char>(a[at] ^ b[at]);
}

}  // namespace pyrit
