// Reads a pool's profile.
#pragma once

#include <pyrit.h>

#include <memory>

#include "ceph_interface.h"

namespace pyrit {

// The ring's chunks are multiples of this, and each such piece is coded as a shard of its own. So Ceph may
// cut chunks there, which Gf64's block of 384 bytes would not allow. It is part of the format.
constexpr unsigned PIECE_LEN = 4096;

struct Settings {
    unsigned k = 0;
    unsigned m = 0;
    std::shared_ptr<const pyrit_codec> codec;
    // 0 if the profile does not say. The pool then has the monitors' default of its day, which we never see.
    uint64_t stripe_unit = 0;
    // Whether it has the bytes of another plugin, and not the ring's.
    bool is_bytewise = false;
    // Chunks are multiples of this.
    unsigned alignment = PIECE_LEN;
};

// Writes every default into the profile, so that no later release can read it another way.
Settings complete(Profile& profile);

// The profile of a stock code that places chunks as this one does.
Profile for_stock_rule(const Profile& profile);

}  // namespace pyrit
