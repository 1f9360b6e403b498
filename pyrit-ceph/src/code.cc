#include "code.h"

#include <climits>
#include <cstring>

namespace pyrit {
namespace {

using ceph::bufferlist;
using ceph::bufferptr;

bufferptr allocate(size_t count, unsigned len) {
    if (count * len > UINT_MAX) throw Error(EINVAL, "the stripe is too long");
    return ceph::buffer::create_aligned(static_cast<unsigned>(count * len), 64);
}

bufferlist& cleared(Chunks* chunks, size_t index) {
    bufferlist& chunk = chunks->try_emplace(chunks->end(), static_cast<int>(index))->second;
    chunk.clear();
    return chunk;
}

// For the buffers that a caller has made for us to fill.
void overwrite(Chunks* chunks, size_t index, const char* bytes, unsigned len) {
    const auto chunk = chunks->find(static_cast<int>(index));
    if (chunk == chunks->end() || chunk->second.length() != len) throw Error(EINVAL, "an output is missing");
    chunk->second.begin().copy_in(len, bytes);
}

// The addresses for one call of the coder.
struct Sides {
    Inputs inputs;
    Outputs outputs;
    std::vector<bufferptr> copies;

    // A chunk in several pieces is copied into one.
    void add_input(size_t index, const bufferlist& chunk) {
        if (chunk.front().length() == chunk.length()) return inputs.add(index, chunk.front().c_str());
        bufferptr& copy = copies.emplace_back(allocate(1, chunk.length()));
        chunk.begin().copy(chunk.length(), copy.c_str());
        inputs.add(index, copy.c_str());
    }

    bufferptr add_parity(const Coder& coder, unsigned len) {
        bufferptr buffer = allocate(coder.m(), len);
        char* first = buffer.c_str();
        for (size_t row = 0; row < coder.m(); row++) outputs.add(coder.k() + row, first + row * len);
        return buffer;
    }
};

}  // namespace

int Code::init(Profile& profile, std::ostream* message) {
    return guard(message, [&] {
        coder_.set_up(complete(profile));
        profile_ = profile;
        return 0;
    });
}

// Making the rule ourselves would tie us to more of Ceph's insides, which differ between releases.
int Code::create_rule(const std::string& name, CrushWrapper& crush, std::ostream* message) const {
    return guard(message, [&] {
        Profile profile = for_stock_rule(profile_);
        std::shared_ptr<ceph::ErasureCodeInterface> stock;
        auto& registry = ceph::ErasureCodePluginRegistry::singleton;
        const int status = registry.factory(profile.at("plugin"), plugin_folder_, profile, &stock, message);
        return status < 0 ? status : stock->create_rule(name, crush, message);
    });
}

unsigned Code::get_chunk_size(unsigned stripe_len) const {
    const unsigned len = coder_.chunk_len(stripe_len);
    // No pool has a stripe that needs padding.
    if (uint64_t{len} * coder_.k() != stripe_len) return len;
    for (unsigned longest = 0; longest < len && !longest_chunk_.compare_exchange_weak(longest, len);) {
    }
    return len;
}

int Code::minimum_to_decode(const Indices& wanted, const Indices& present, SubChunks* needed) {
    return guard(nullptr, [&] {
        for (int index : coder_.minimum(wanted, {present.begin(), present.end()})) (*needed)[index] = {{0, 1}};
        return 0;
    });
}

int Code::minimum_to_decode_with_cost(const Indices& wanted, const std::map<int, int>& costs, Indices* needed) {
    return guard(nullptr, [&] {
        std::vector<int> present;
        for (const auto& entry : costs) present.push_back(entry.first);
        std::stable_sort(present.begin(), present.end(), [&](int a, int b) { return costs.at(a) < costs.at(b); });
        *needed = coder_.minimum(wanted, present);
        return 0;
    });
}

unsigned Code::common_len(const Chunks& chunks) const {
    if (chunks.empty()) throw Error(EIO, "too few chunks");
    const unsigned len = chunks.begin()->second.length();
    for (const auto& [index, chunk] : chunks) {
        coder_.checked_index(index);
        if (chunk.length() != len || len % coder_.granularity() != 0) throw Error(EINVAL, "a chunk has a wrong length");
    }
    return len;
}

int Code::encode(const Indices& wanted, const bufferlist& stripe, Chunks* out) {
    return guard(nullptr, [&] {
        for (int index : wanted) coder_.checked_index(index);
        const unsigned k = coder_.k(), len = coder_.chunk_len(stripe.length());
        if (len == 0) {
            for (int index : wanted) cleared(out, static_cast<size_t>(index));
            return 0;
        }
        const bool wants_all = wanted.size() == get_chunk_count();
        const auto is_wanted = [&](unsigned index) { return wants_all || wanted.count(static_cast<int>(index)); };

        // A data chunk shares the stripe's memory, unless it lies in several pieces or needs padding.
        Sides sides;
        auto piece = stripe.buffers().begin();
        size_t piece_start = 0;
        for (unsigned index = 0; index < k; index++) {
            const size_t start = size_t{index} * len;
            const size_t filled = std::min<size_t>(len, stripe.length() - std::min<size_t>(start, stripe.length()));
            for (; filled > 0 && piece_start + piece->length() <= start; ++piece) piece_start += piece->length();
            const bufferptr* source = filled > 0 ? &*piece : nullptr;
            auto offset = static_cast<unsigned>(start - piece_start);
            if (!source || source->length() - offset < len) {
                bufferptr& copy = sides.copies.emplace_back(allocate(1, len));
                if (source) stripe.begin(start).copy(static_cast<unsigned>(filled), copy.c_str());
                std::memset(copy.c_str() + filled, 0, len - filled);
                source = &copy;
                offset = 0;
            }
            sides.inputs.add(index, source->c_str() + offset);
            if (is_wanted(index)) cleared(out, index).append(*source, offset, len);
        }
        const bufferptr parity = sides.add_parity(coder_, len);
        coder_.compute(sides.inputs, sides.outputs, len);
        for (unsigned row = 0; row < coder_.m(); row++) {
            if (is_wanted(k + row)) cleared(out, k + row).append(parity, row * len, len);
        }
        return 0;
    });
}

int Code::encode_chunks(const Indices&, Chunks* chunks) {
    return guard(nullptr, [&] {
        const unsigned len = common_len(*chunks);
        if (chunks->size() != get_chunk_count()) throw Error(EINVAL, "a chunk is missing");
        if (len == 0) return 0;
        Sides sides;
        for (unsigned index = 0; index < coder_.k(); index++) sides.add_input(index, chunks->at(static_cast<int>(index)));
        const bufferptr parity = sides.add_parity(coder_, len);
        coder_.compute(sides.inputs, sides.outputs, len);
        for (size_t row = 0; row < coder_.m(); row++) {
            overwrite(chunks, coder_.k() + row, parity.c_str() + row * len, len);
        }
        return 0;
    });
}

bufferptr Code::rebuild(const Chunks& present, const size_t* lost, size_t count, unsigned len) {
    if (count == 0) return {};
    if (present.size() < coder_.k()) throw Error(EIO, "too few chunks");
    Sides sides;
    bufferptr rebuilt = allocate(count, len);
    if (len == 0) return rebuilt;
    char* first = rebuilt.c_str();
    for (size_t at = 0; at < count; at++) sides.outputs.add(lost[at], first + at * len);
    for (auto chunk = present.begin(); sides.inputs.count < coder_.k(); ++chunk) {
        sides.add_input(static_cast<size_t>(chunk->first), chunk->second);
    }
    coder_.compute(sides.inputs, sides.outputs, len);
    return rebuilt;
}

int Code::decode(const Indices& wanted, const Chunks& present, Chunks* out, int) {
    return guard(nullptr, [&] {
        const unsigned len = common_len(present);
        size_t lost[MOST_SHARDS], count = 0;
        for (int index : wanted) {
            const size_t checked = coder_.checked_index(index);
            if (!present.count(index)) lost[count++] = checked;
        }
        const bufferptr rebuilt = rebuild(present, lost, count, len);
        unsigned next = 0;
        for (int index : wanted) {
            bufferlist& chunk = cleared(out, static_cast<size_t>(index));
            if (next < count && lost[next] == static_cast<size_t>(index)) {
                chunk.append(rebuilt, next++ * len, len);
            } else {
                chunk.append(present.at(index));
            }
        }
        return 0;
    });
}

// It fills every buffer of `chunks` that is not among those present, wanted or not.
int Code::decode_chunks(const Indices&, const Chunks& present, Chunks* chunks) {
    return guard(nullptr, [&] {
        const unsigned len = common_len(present);
        size_t lost[MOST_SHARDS], count = 0;
        for (const auto& [index, chunk] : *chunks) {
            const size_t checked = coder_.checked_index(index);
            if (present.count(index)) continue;
            if (chunk.length() != len) throw Error(EINVAL, "an output has a wrong length");
            lost[count++] = checked;
        }
        const bufferptr rebuilt = rebuild(present, lost, count, len);
        for (size_t at = 0; at < count; at++) overwrite(chunks, lost[at], rebuilt.c_str() + at * len, len);
        return 0;
    });
}

template <typename IsWanted>
int Code::concatenate(IsWanted is_wanted, const Chunks& present, bufferlist* stripe) {
    return guard(nullptr, [&] {
        const unsigned len = common_len(present);
        const bufferlist* known[MOST_SHARDS];
        size_t lost[MOST_SHARDS], count = 0;
        auto chunk = present.begin();
        for (unsigned index = 0; index < coder_.k(); index++) {
            const bool is_present = chunk != present.end() && chunk->first == static_cast<int>(index);
            known[index] = is_present ? &(chunk++)->second : nullptr;
            if (!is_present && is_wanted(index)) lost[count++] = index;
        }
        const bufferptr rebuilt = rebuild(present, lost, count, len);
        for (unsigned index = 0, next = 0; index < coder_.k(); index++) {
            if (!is_wanted(index)) continue;
            known[index] ? stripe->append(*known[index]) : stripe->append(rebuilt, next++ * len, len);
        }
        return 0;
    });
}

int Code::decode_concat(const Chunks& present, bufferlist* stripe) {
    return concatenate([](unsigned) { return true; }, present, stripe);
}

int Code::decode_concat(const Indices& wanted, const Chunks& present, bufferlist* stripe) {
    return concatenate([&](unsigned index) { return wanted.count(static_cast<int>(index)) > 0; }, present, stripe);
}

}  // namespace pyrit
