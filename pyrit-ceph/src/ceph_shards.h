// The containers in the interface of Ceph 20, as far as a plugin needs them. Their names and their
// layout are part of the binary interface, and the members are ours.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

struct shard_id_t {
    int8_t id;
};

template <size_t BITS, typename Key>
struct bitset_set {
    uint64_t words[BITS / 64] = {};
    // Ceph's own iterator to the end.
    uint64_t unused[2] = {};

    bool has(size_t index) const { return words[index / 64] >> index % 64 & 1; }
    void add(size_t index) { words[index / 64] |= uint64_t{1} << index % 64; }
};

template <typename Key, typename Value, typename Number>
struct mini_flat_map {
    // Ceph keeps two iterators to the end in the map, and compares their owner and their key.
    struct End {
        const void* owner;
        uint64_t unused[3];
        Number key;
    };

    // By shard. It is never resized.
    std::vector<std::optional<Value>> entries;
    End ends[2];
    size_t filled = 0;

    explicit mini_flat_map(size_t shards) : entries(shards) {
        for (End& end : ends) end = {this, {}, static_cast<Number>(shards)};
    }
    mini_flat_map(const mini_flat_map&) = delete;

    void put(size_t index, Value value) {
        filled += !entries.at(index);
        entries[index] = std::move(value);
    }
};

namespace pyrit {
using ShardSet = bitset_set<128, shard_id_t>;
template <typename Value>
using ShardMap = mini_flat_map<shard_id_t, Value, signed char>;

static_assert(sizeof(ShardSet) == 32 && sizeof(ShardMap<int>) == 112, "only 64-bit libstdc++ is known");
}  // namespace pyrit
