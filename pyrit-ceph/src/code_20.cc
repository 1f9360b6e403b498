// The calls that came with Ceph 20, which pools with `allow_ec_optimizations` use.
#include "code.h"

#if PYRIT_CEPH_MAJOR >= 20

#include <cstdlib>
#include <iostream>

namespace pyrit {
namespace {

using ceph::bufferlist;
using ceph::bufferptr;

// `tests/optimized.cc` tries the promise of each.
constexpr uint64_t PARTIAL_READ = 1, PARTIAL_WRITE = 2, ZERO_IN_OUT = 4, PARITY_DELTA = 16, OPTIMIZED = 64;
constexpr std::pair<uint64_t, const char*> FLAGS[] = {
    {PARTIAL_READ, "partialread"}, {PARTIAL_WRITE, "partialwrite"}, {ZERO_IN_OUT, "zeroinout"},
    {PARITY_DELTA, "paritydelta"}, {OPTIMIZED, "optimizedsupport"},
};

Indices indices_of(const ShardSet& set) {
    Indices indices;
    for (size_t index = 0; index < MOST_SHARDS; index++) {
        if (set.has(index)) indices.insert(indices.end(), static_cast<int>(index));
    }
    return indices;
}

template <typename Value>
std::map<int, Value> map_of(const ShardMap<Value>& shards) {
    std::map<int, Value> map;
    for (size_t index = 0; index < shards.entries.size(); index++) {
        if (shards.entries[index]) map.emplace(static_cast<int>(index), *shards.entries[index]);
    }
    return map;
}

template <typename Value>
void put_all(std::map<int, Value>& map, ShardMap<Value>* shards) {
    for (auto& [index, value] : map) shards->put(static_cast<size_t>(index), std::move(value));
}

// Takes the addresses of a call's slices, and sees that they have one length.
struct Gatherer {
    const Coder& coder;
    unsigned len = 0;

    // Null if it is absent or empty.
    template <typename Map>
    auto* at(Map& slices, size_t index) {
        auto* slice = index < slices.entries.size() && slices.entries[index] ? &*slices.entries[index] : nullptr;
        if (!slice || slice->length() == 0) return decltype(slice->c_str()){nullptr};
        coder.checked_index(static_cast<int>(index));
        if (len != 0 && slice->length() != len) throw Error(EINVAL, "the slices differ in length");
        len = slice->length();
        return slice->c_str();
    }

    template <typename Map, typename Byte>
    void add(Map& slices, size_t first, size_t end, Side<Byte>& side) {
        for (size_t index = first; index < end; index++) {
            if (auto* bytes = at(slices, index)) side.add(index, bytes);
        }
    }

    void add_parity(Slices& slices, Outputs& side) {
        add(slices, 0, slices.entries.size(), side);
        if (side.count > 0 && side.indices[0] < coder.k()) throw Error(EINVAL, "a data chunk is among the outputs");
    }
};

// For the calls that cannot return an error. To go on would store wrong parity.
template <typename Work>
void or_abort(Work work) {
    if (guard(&std::cerr, [&] { return work(), 0; }) != 0) std::abort();
}

}  // namespace

int Code::minimum_to_decode(const ShardSet& wanted, const ShardSet& present, ShardSet& needed, ShardMap<Runs>* runs) {
    return guard(nullptr, [&] {
        const Indices there = indices_of(present);
        for (int index : coder_.minimum(indices_of(wanted), {there.begin(), there.end()})) {
            needed.add(static_cast<size_t>(index));
            if (runs) runs->put(static_cast<size_t>(index), {{0, 1}});
        }
        return 0;
    });
}

int Code::minimum_to_decode_with_cost(const ShardSet& wanted, const ShardMap<int>& costs, ShardSet* needed) {
    return guard(nullptr, [&] {
        Indices cheapest;
        const int status = minimum_to_decode_with_cost(indices_of(wanted), map_of(costs), &cheapest);
        for (int index : cheapest) needed->add(static_cast<size_t>(index));
        return status;
    });
}

int Code::encode(const ShardSet& wanted, const bufferlist& stripe, ShardMap<bufferlist>* out) {
    return guard(nullptr, [&] {
        Chunks chunks;
        const int status = encode(indices_of(wanted), stripe, &chunks);
        put_all(chunks, out);
        return status;
    });
}

int Code::decode(const ShardSet& wanted, const ShardMap<bufferlist>& present, ShardMap<bufferlist>* out, int len) {
    return guard(nullptr, [&] {
        Chunks chunks;
        const int status = decode(indices_of(wanted), map_of(present), &chunks, len);
        put_all(chunks, out);
        return status;
    });
}

// A data chunk that is not there is zeros.
int Code::encode_chunks(const Slices& data, Slices& parity) {
    return guard(nullptr, [&] {
        Gatherer slices{coder_};
        Inputs inputs;
        Outputs outputs;
        for (size_t index = 0; index < coder_.k(); index++) inputs.add(index, slices.at(data, index));
        slices.add_parity(parity, outputs);
        coder_.compute(inputs, outputs, slices.len);
        return 0;
    });
}

// Here, one that is not there is lost.
int Code::decode_chunks(const ShardSet&, Slices& present, Slices& out) {
    return guard(nullptr, [&] {
        Gatherer slices{coder_};
        Inputs inputs;
        Outputs outputs;
        slices.add(out, 0, out.entries.size(), outputs);
        for (size_t index = 0; index < present.entries.size() && inputs.count < coder_.k(); index++) {
            const bool is_wanted = index < out.entries.size() && out.entries[index];
            if (!is_wanted) slices.add(std::as_const(present), index, index + 1, inputs);
        }
        coder_.compute(inputs, outputs, slices.len);
        return 0;
    });
}

void Code::encode_delta(const bufferptr& before, const bufferptr& after, bufferptr* delta) {
    or_abort([&] {
        const unsigned len = delta->length();
        if (before.length() != len || after.length() != len) throw Error(EINVAL, "the slices differ in length");
        if (len > 0) exclusive_or(before.c_str(), after.c_str(), delta->c_str(), len);
    });
}

void Code::apply_delta(const Slices& deltas, Slices& parity) {
    or_abort([&] {
        Gatherer slices{coder_};
        Inputs inputs;
        Outputs outputs;
        slices.add(deltas, 0, coder_.k(), inputs);
        slices.add(parity, coder_.k(), parity.entries.size(), outputs);
        for (size_t at = 0; at < inputs.count; at++) {
            coder_.add_delta(inputs.indices[at], inputs.chunks[at], outputs, slices.len);
        }
    });
}

uint64_t Code::get_supported_optimizations() const {
    uint64_t flags = PARTIAL_READ | ZERO_IN_OUT;
    if (coder_.is_bytewise()) return flags | PARTIAL_WRITE | PARITY_DELTA | OPTIMIZED;
    const uint64_t of_the_pool = longest_chunk_, chunk = of_the_pool ? of_the_pool : coder_.stripe_unit();
    // The OSD sees to it that a slice is whole pages long, but not that it starts at one, and does not tell
    // us where it starts. Only in a chunk of one page is there no other place.
    if (chunk == PIECE_LEN) flags |= PARTIAL_WRITE | PARITY_DELTA;
    // Without partial writes, the OSD of an optimized pool reads past an object's end and aborts. Only the
    // monitor looks at this flag, so it keeps such pools from being made, and those that exist still open.
    if (chunk <= PIECE_LEN) flags |= OPTIMIZED;
    // Those with one parity chunk can even go on running: it is a plain XOR, wherever a slice starts.
    if (of_the_pool && coder_.m() == 1) flags |= PARTIAL_WRITE | PARITY_DELTA;
    return flags;
}

std::string Code::get_optimizations_flags_string() const {
    std::string names;
    for (const auto& [flag, name] : FLAGS) {
        if (get_supported_optimizations() & flag) names.append(names.empty() ? "" : ",").append(name);
    }
    return names;
}

}  // namespace pyrit

#endif
