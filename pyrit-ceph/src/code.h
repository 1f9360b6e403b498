// One pool's erasure code, as Ceph calls it. `code.cc` has the calls of every version, and `code_20.cc`
// those that came with Ceph 20.
#pragma once

#include <atomic>

#include "ceph_interface.h"
#include "coder.h"

namespace pyrit {

class Code final : public ceph::ErasureCodeInterface {
public:
    explicit Code(std::string plugin_folder) : plugin_folder_(std::move(plugin_folder)) {}

    int init(Profile& profile, std::ostream* message) override;
    const Profile& get_profile() const override { return profile_; }
    int create_rule(const std::string& name, CrushWrapper& crush, std::ostream* message) const override;
    unsigned get_chunk_count() const override { return coder_.k() + coder_.m(); }
    unsigned get_data_chunk_count() const override { return coder_.k(); }
    unsigned get_coding_chunk_count() const override { return coder_.m(); }
    int get_sub_chunk_count() override { return 1; }
    unsigned get_chunk_size(unsigned stripe_len) const override;
    int minimum_to_decode(const Indices& wanted, const Indices& present, SubChunks* needed) override;
    int minimum_to_decode_with_cost(const Indices& wanted, const std::map<int, int>& costs,
                                    Indices* needed) override;
    int encode(const Indices& wanted, const ceph::bufferlist& stripe, Chunks* out) override;
    int encode_chunks(const Indices& wanted, Chunks* chunks) override;
    int decode(const Indices& wanted, const Chunks& present, Chunks* out, int chunk_len) override;
    int decode_chunks(const Indices& wanted, const Chunks& present, Chunks* chunks) override;
    const ChunkMapping& get_chunk_mapping() const override { return no_mapping_; }
    int decode_concat(const Chunks& present, ceph::bufferlist* stripe) override;
    // It is virtual from Ceph 20 on.
    int decode_concat(const Indices& wanted, const Chunks& present, ceph::bufferlist* stripe);

#if PYRIT_CEPH_MAJOR >= 20
    int minimum_to_decode(const ShardSet& wanted, const ShardSet& present, ShardSet& needed,
                          ShardMap<Runs>* runs) override;
    int minimum_to_decode_with_cost(const ShardSet& wanted, const ShardMap<int>& costs, ShardSet* needed) override;
    size_t get_minimum_granularity() override { return coder_.granularity(); }
    int encode(const ShardSet& wanted, const ceph::bufferlist& stripe, ShardMap<ceph::bufferlist>* out) override;
    int encode_chunks(const Slices& data, Slices& parity) override;
    void encode_delta(const ceph::bufferptr& before, const ceph::bufferptr& after, ceph::bufferptr* delta) override;
    void apply_delta(const Slices& deltas, Slices& parity) override;
    int decode(const ShardSet& wanted, const ShardMap<ceph::bufferlist>& present, ShardMap<ceph::bufferlist>* out,
               int chunk_len) override;
    int decode_chunks(const ShardSet& wanted, Slices& present, Slices& out) override;
    uint64_t get_supported_optimizations() const override;
    std::string get_optimizations_flags_string() const override;
#endif

private:
    unsigned common_len(const Chunks& chunks) const;
    template <typename IsWanted>
    int concatenate(IsWanted is_wanted, const Chunks& present, ceph::bufferlist* stripe);
    // Gives the chunks `lost`, one after the other.
    ceph::bufferptr rebuild(const Chunks& present, const size_t* lost, size_t count, unsigned len);

    const std::string plugin_folder_;
    const ChunkMapping no_mapping_;
    Profile profile_;
    Coder coder_;
    // Of the whole stripes that Ceph has asked about, or 0. Each placement group has its own code, and asks about
    // its pool's stripe before it reads the flags. So does a monitor. Nothing else tells us a pool's chunks for
    // sure: its profile may have no `stripe_unit`, or may have been given another since.
    mutable std::atomic<unsigned> longest_chunk_{0};
};

}  // namespace pyrit
