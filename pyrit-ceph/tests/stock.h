// What Ceph's own plugins need of their host, and the profiles in which ours has their bytes.
#pragma once

#include <rados/librados.h>

#include "host.h"

// They log through this.
namespace ceph::global {
void* g_ceph_context;
}

// It never connects.
void make_context() {
    rados_t unconnected;
    REQUIRE(rados_create(&unconnected, nullptr) == 0);
    ceph::global::g_ceph_context = rados_cct(unconnected);
}

struct Stock {
    std::string plugin, technique, construction;
};

const Stock STOCKS[] = {
    {"isa", "reed_sol_van", "isal-vandermonde"},
    {"isa", "cauchy", "isal-cauchy"},
    {"jerasure", "reed_sol_van", "jerasure"},
};

// As an operator does it: with every key of the stored profile.
CodePointer take_over(const std::string& folder, const CodePointer& theirs, const Stock& stock) {
    pyrit::Profile profile = theirs->get_profile();
    profile["plugin"] = "pyrit";
    profile["construction"] = stock.construction;
    return load(folder, "pyrit", theirs->get_data_chunk_count(), theirs->get_coding_chunk_count(), profile);
}
