// What a Ceph daemon expects of an erasure-code plugin. No package has a header for it.
//
// Names, parameter types and the order of the virtual functions are all part of the binary interface.
// `cargo xtask ceph-plugin` compares them with those in the installed Ceph's own plugin.
#pragma once

#include <rados/buffer.h>

#include <iosfwd>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <utility>
#include <vector>

#ifndef PYRIT_CEPH_MAJOR
#define PYRIT_CEPH_MAJOR 16
#endif

// What came with Ceph 20 lies between the older functions.
#if PYRIT_CEPH_MAJOR >= 20
#include "ceph_shards.h"
#define PYRIT_FROM_20(...) __VA_ARGS__
#else
#define PYRIT_FROM_20(...)
#endif

class CrushWrapper;

namespace pyrit {
using Profile = std::map<std::string, std::string>;
using Indices = std::set<int>;
using Chunks = std::map<int, ceph::bufferlist>;
// Of a chunk's sub-chunks, each as a start and a count.
using Runs = std::vector<std::pair<int, int>>;
using SubChunks = std::map<int, Runs>;
#if PYRIT_CEPH_MAJOR >= 20
// The same range of some chunks, each in one piece.
using Slices = ShardMap<ceph::bufferptr>;
using ChunkMapping = std::vector<shard_id_t>;
#else
using ChunkMapping = std::vector<int>;
#endif
}  // namespace pyrit

namespace ceph {

// All but the getters return 0 or a negative errno.
class ErasureCodeInterface {
public:
    virtual ~ErasureCodeInterface() = default;
    virtual int init(pyrit::Profile& profile, std::ostream* message) = 0;
    virtual const pyrit::Profile& get_profile() const = 0;
    // On success it returns the number of the rule.
    virtual int create_rule(const std::string& name, CrushWrapper& crush, std::ostream* message) const = 0;
    virtual unsigned get_chunk_count() const = 0;
    virtual unsigned get_data_chunk_count() const = 0;
    virtual unsigned get_coding_chunk_count() const = 0;
    virtual int get_sub_chunk_count() = 0;
    virtual unsigned get_chunk_size(unsigned stripe_len) const = 0;
    PYRIT_FROM_20(virtual int minimum_to_decode(const pyrit::ShardSet& wanted, const pyrit::ShardSet& present,
                                                pyrit::ShardSet& needed, pyrit::ShardMap<pyrit::Runs>* runs) = 0;)
    virtual int minimum_to_decode(const pyrit::Indices& wanted, const pyrit::Indices& present,
                                  pyrit::SubChunks* needed) = 0;
    PYRIT_FROM_20(virtual int minimum_to_decode_with_cost(const pyrit::ShardSet& wanted,
                                                          const pyrit::ShardMap<int>& costs,
                                                          pyrit::ShardSet* needed) = 0;)
    virtual int minimum_to_decode_with_cost(const pyrit::Indices& wanted, const std::map<int, int>& costs,
                                            pyrit::Indices* needed) = 0;
    PYRIT_FROM_20(virtual size_t get_minimum_granularity() = 0;)
    PYRIT_FROM_20(virtual int encode(const pyrit::ShardSet& wanted, const bufferlist& stripe,
                                     pyrit::ShardMap<bufferlist>* out) = 0;)
    virtual int encode(const pyrit::Indices& wanted, const bufferlist& stripe, pyrit::Chunks* out) = 0;
    virtual int encode_chunks(const pyrit::Indices& wanted, pyrit::Chunks* chunks) = 0;
    PYRIT_FROM_20(virtual int encode_chunks(const pyrit::Slices& data, pyrit::Slices& parity) = 0;)
    PYRIT_FROM_20(virtual void encode_delta(const bufferptr& before, const bufferptr& after, bufferptr* delta) = 0;)
    PYRIT_FROM_20(virtual void apply_delta(const pyrit::Slices& deltas, pyrit::Slices& parity) = 0;)
    PYRIT_FROM_20(virtual int decode(const pyrit::ShardSet& wanted, const pyrit::ShardMap<bufferlist>& present,
                                     pyrit::ShardMap<bufferlist>* out, int chunk_len) = 0;)
    virtual int decode(const pyrit::Indices& wanted, const pyrit::Chunks& present, pyrit::Chunks* out,
                       int chunk_len) = 0;
    PYRIT_FROM_20(virtual int decode_chunks(const pyrit::ShardSet& wanted, pyrit::Slices& present,
                                            pyrit::Slices& out) = 0;)
    virtual int decode_chunks(const pyrit::Indices& wanted, const pyrit::Chunks& present,
                              pyrit::Chunks* chunks) = 0;
    virtual const pyrit::ChunkMapping& get_chunk_mapping() const = 0;
    PYRIT_FROM_20(virtual int decode_concat(const pyrit::Indices& wanted, const pyrit::Chunks& present,
                                            bufferlist* stripe) = 0;)
    virtual int decode_concat(const pyrit::Chunks& present, bufferlist* stripe) = 0;
    PYRIT_FROM_20(virtual uint64_t get_supported_optimizations() const = 0;)
    PYRIT_FROM_20(virtual std::string get_optimizations_flags_string() const = 0;)
};

class ErasureCodePlugin {
public:
    // The registry stores the handle of the shared library here.
    void* handle = nullptr;

    virtual ~ErasureCodePlugin() = default;
    virtual int factory(const std::string& folder, pyrit::Profile& profile,
                        std::shared_ptr<ErasureCodeInterface>* out, std::ostream* message) = 0;
};

// The daemon defines these.
class ErasureCodePluginRegistry {
public:
    static ErasureCodePluginRegistry singleton;

    int add(const std::string& name, ErasureCodePlugin* plugin);
    int factory(const std::string& name, const std::string& folder, pyrit::Profile& profile,
                std::shared_ptr<ErasureCodeInterface>* out, std::ostream* message);
};

}  // namespace ceph
