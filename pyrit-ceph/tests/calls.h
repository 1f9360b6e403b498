// Calls that several of the programs make.
#pragma once

#include "host.h"

pyrit::Chunks encode(const CodePointer& code, const ceph::bufferlist& stripe) {
    pyrit::Chunks chunks;
    REQUIRE(code->encode(range(0, code->get_chunk_count()), stripe, &chunks) == 0);
    REQUIRE(chunks.size() == code->get_chunk_count());
    return chunks;
}

// What the plugin says of a profile that it has to refuse.
std::string refusal(const std::string& folder, pyrit::Profile profile) {
    CodePointer code;
    std::ostringstream message;
    REQUIRE(plugins.at("pyrit")->factory(folder, profile, &code, &message) == -EINVAL && !code);
    return message.str();
}
