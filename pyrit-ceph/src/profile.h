// Reads a pool's profile.
#pragma once

#include <pyrit.h>

#include <memory>

#include "ceph_interface.h"

namespace pyrit {

struct Settings {
    unsigned k = 0;
    unsigned m = 0;
    std::shared_ptr<const pyrit_codec> codec;
    // 0 if the profile does not say. The pool then has the monitors' default of its day, which we never see.
    uint64_t stripe_unit = 0;
};

// Writes every default into the profile, so that no later release can read it another way.
Settings complete(Profile& profile);

// The profile of a stock code that places chunks as this one does.
Profile for_stock_rule(const Profile& profile);

}  // namespace pyrit
