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

class CrushWrapper;

namespace pyrit {
using Profile = std::map<std::string, std::string>;
using Indices = std::set<int>;
using Chunks = std::map<int, ceph::bufferlist>;
// For each chunk, the runs of its sub-chunks, as a start and a count.
using SubChunks = std::map<int, std::vector<std::pair<int, int>>>;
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
    virtual int minimum_to_decode(const pyrit::Indices& wanted, const pyrit::Indices& present,
                                  pyrit::SubChunks* needed) = 0;
    virtual int minimum_to_decode_with_cost(const pyrit::Indices& wanted, const std::map<int, int>& costs,
                                            pyrit::Indices* needed) = 0;
    virtual int encode(const pyrit::Indices& wanted, const bufferlist& stripe, pyrit::Chunks* out) = 0;
    virtual int encode_chunks(const pyrit::Indices& wanted, pyrit::Chunks* chunks) = 0;
    virtual int decode(const pyrit::Indices& wanted, const pyrit::Chunks& present, pyrit::Chunks* out,
                       int chunk_len) = 0;
    virtual int decode_chunks(const pyrit::Indices& wanted, const pyrit::Chunks& present,
                              pyrit::Chunks* chunks) = 0;
    virtual const std::vector<int>& get_chunk_mapping() const = 0;
    virtual int decode_concat(const pyrit::Chunks& present, bufferlist* stripe) = 0;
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
