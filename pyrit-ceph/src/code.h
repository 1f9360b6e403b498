// One pool's erasure code.
#pragma once

#include "ceph_interface.h"
#include "plan_cache.h"
#include "profile.h"

namespace pyrit {

// Chunks are multiples of this, and each such piece is coded as a shard of its own. So Ceph may cut
// chunks there, which Gf64's block of 384 bytes would not allow. It is part of the format.
constexpr unsigned PIECE_LEN = 4096;

class Code final : public ceph::ErasureCodeInterface {
public:
    explicit Code(std::string plugin_folder) : plugin_folder_(std::move(plugin_folder)) {}

    int init(Profile& profile, std::ostream* message) override;
    const Profile& get_profile() const override { return profile_; }
    int create_rule(const std::string& name, CrushWrapper& crush, std::ostream* message) const override;
    unsigned get_chunk_count() const override { return settings_.k + settings_.m; }
    unsigned get_data_chunk_count() const override { return settings_.k; }
    unsigned get_coding_chunk_count() const override { return settings_.m; }
    int get_sub_chunk_count() override { return 1; }
    unsigned get_chunk_size(unsigned stripe_len) const override;
    int minimum_to_decode(const Indices& wanted, const Indices& present, SubChunks* needed) override;
    int minimum_to_decode_with_cost(const Indices& wanted, const std::map<int, int>& costs,
                                    Indices* needed) override;
    int encode(const Indices& wanted, const ceph::bufferlist& stripe, Chunks* out) override;
    int encode_chunks(const Indices& wanted, Chunks* chunks) override;
    int decode(const Indices& wanted, const Chunks& present, Chunks* out, int chunk_len) override;
    int decode_chunks(const Indices& wanted, const Chunks& present, Chunks* chunks) override;
    const std::vector<int>& get_chunk_mapping() const override { return no_mapping_; }
    int decode_concat(const Chunks& present, ceph::bufferlist* stripe) override;

private:
    struct Sides;

    Indices minimum(const Indices& wanted, const std::vector<int>& best_first) const;
    size_t checked_index(int index) const;
    unsigned common_len(const Chunks& chunks) const;
    void run(const pyrit_plan* plan, Sides& sides, unsigned len) const;
    // Gives the chunks `lost`, one after the other.
    ceph::bufferptr rebuild(const Chunks& present, const size_t* lost, size_t count, unsigned len);

    const std::string plugin_folder_;
    const std::vector<int> no_mapping_;
    Profile profile_;
    Settings settings_;
    PlanCache plans_;
};

}  // namespace pyrit
