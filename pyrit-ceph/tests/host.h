// Stands in for a daemon: it has the registry that plugins look for, and loads them. One file of a
// program includes it.
#pragma once

#include <dlfcn.h>

#include <sstream>

#include "../src/ceph_interface.h"
#include "require.h"

using CodePointer = std::shared_ptr<ceph::ErasureCodeInterface>;

std::map<std::string, ceph::ErasureCodePlugin*> plugins;
ceph::ErasureCodePluginRegistry ceph::ErasureCodePluginRegistry::singleton;

int ceph::ErasureCodePluginRegistry::add(const std::string& name, ErasureCodePlugin* plugin) {
    plugins[name] = plugin;
    return 0;
}

int ceph::ErasureCodePluginRegistry::factory(const std::string& name, const std::string& folder,
                                             pyrit::Profile& profile, CodePointer* out, std::ostream* message) {
    if (!plugins.count(name)) {
        void* library = dlopen((folder + "/libec_" + name + ".so").c_str(), RTLD_NOW);
        if (!library) std::cerr << dlerror() << '\n';
        REQUIRE(library);
        const auto init = reinterpret_cast<int (*)(const char*, const char*)>(dlsym(library, "__erasure_code_init"));
        REQUIRE(init(name.c_str(), folder.c_str()) == 0);
    }
    return plugins.at(name)->factory(folder, profile, out, message);
}

CodePointer load(const std::string& folder, const std::string& plugin, unsigned k, unsigned m,
                 pyrit::Profile profile = {}) {
    profile.insert({{"plugin", plugin}, {"k", std::to_string(k)}, {"m", std::to_string(m)}});
    CodePointer code;
    REQUIRE(ceph::ErasureCodePluginRegistry::singleton.factory(plugin, folder, profile, &code, &std::cerr) == 0);
    REQUIRE(code->get_profile() == profile);
    return code;
}

pyrit::Indices range(unsigned start, unsigned end) {
    pyrit::Indices indices;
    while (start < end) indices.insert(static_cast<int>(start++));
    return indices;
}

// The data of the golden files, in one page-aligned piece.
ceph::bufferlist sample(unsigned len) {
    ceph::bufferptr bytes = ceph::buffer::create_page_aligned(len);
    uint32_t state = 1;
    for (unsigned at = 0; at < len; at++) bytes.c_str()[at] = static_cast<char>((state = state * 1664525u + 1013904223u) >> 24);
    ceph::bufferlist list;
    list.append(bytes);
    return list;
}

#if PYRIT_CEPH_MAJOR >= 20
ceph::bufferptr page_aligned_copy(const ceph::bufferlist& chunk, unsigned start, unsigned len) {
    ceph::bufferptr copy = ceph::buffer::create_page_aligned(len);
    chunk.begin(start).copy(len, copy.c_str());
    return copy;
}
#endif
