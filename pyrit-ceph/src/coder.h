// The coding of one pool, on plain addresses. Every version of Ceph's interface ends up here.
#pragma once

#include <cstdint>
#include <vector>

#include "plan_cache.h"
#include "profile.h"

namespace pyrit {

constexpr size_t MOST_SHARDS = 128;

// Chunks with their numbers, in ascending order.
template <typename Byte>
struct Side {
    size_t indices[MOST_SHARDS];
    Byte* chunks[MOST_SHARDS];
    size_t count = 0;

    // Not `= default`, which would let the lists be zeroed on every call.
    Side() {}

    template <typename Char>
    void add(size_t index, Char* chunk) {
        indices[count] = index;
        chunks[count++] = reinterpret_cast<Byte*>(chunk);
    }
};

// A null input stands for zeros.
using Inputs = Side<const uint8_t>;
using Outputs = Side<uint8_t>;

class Coder {
public:
    void set_up(Settings settings);

    unsigned k() const { return settings_.k; }
    unsigned m() const { return settings_.m; }
    uint64_t stripe_unit() const { return settings_.stripe_unit; }
    bool is_bytewise() const { return settings_.is_bytewise; }
    // Chunks can be cut at multiples of this.
    unsigned granularity() const { return is_bytewise() ? 1 : PIECE_LEN; }
    unsigned chunk_len(unsigned stripe_len) const;
    size_t checked_index(int index) const;
    // What to read for `wanted`, of those that are there.
    Indices minimum(const Indices& wanted, const std::vector<int>& best_first) const;

    // Fills `outputs` from the first k of `inputs`. Both are used up.
    void compute(Inputs& inputs, Outputs& outputs, unsigned len);
    // Brings any of the parity chunks up to date with the XOR of a data chunk's old and new bytes.
    void add_delta(size_t index, const uint8_t* delta, const Outputs& parity, unsigned len) const;

private:
    // The most that one call of the library may take.
    unsigned step(unsigned len, bool needs_zeros) const;

    Settings settings_;
    PlanCache plans_;
};

// `out` may be `a` or `b`.
void exclusive_or(const char* a, const char* b, char* out, size_t len);

}  // namespace pyrit
