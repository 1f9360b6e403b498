// Ceph's profile, with any keys and values. It is refused with a reason, or else completed for good.
#include <fuzzer/FuzzedDataProvider.h>

#include <cstdlib>

#include "../../pyrit-ceph/src/errors.h"
#include "../../pyrit-ceph/src/profile.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t len) {
    FuzzedDataProvider input(bytes, len);
    const auto word = [&](std::initializer_list<const char* const> usual) {
        return input.ConsumeBool() ? std::string(input.PickValueInArray(usual)) : input.ConsumeRandomLengthString(24);
    };
    pyrit::Profile profile;
    while (input.remaining_bytes() > 0) {
        const std::string key = word({"k", "m", "field", "transform", "technique", "crush-root", "crush-num-failure-domains",
                                      "construction", "w", "jerasure-per-chunk-alignment", "stripe_unit"});
        profile[key] = word({"", "2", "8", "64", "127", "4294967295", "gf16", "gf64", "gf256", "parity", "reed_sol_van",
                             "cauchy", "isal-vandermonde", "isal-cauchy", "jerasure", "true", "4KiB"});
    }
    try {
        const pyrit::Settings settings = pyrit::complete(profile);
        pyrit::Profile again = profile;
        const bool is_stable = pyrit::complete(again).k == settings.k && again == profile;
        if (!is_stable || settings.k < 2 || settings.m < 1 || uint64_t{settings.k} + settings.m > 127) std::abort();
        if (pyrit::for_stock_rule(profile).at("k") != profile.at("k")) std::abort();
        // A pool is in the ring, and says in which field, unless it names a construction.
        if (settings.is_bytewise == profile["construction"].empty()) std::abort();
        if (settings.is_bytewise != profile["field"].empty()) std::abort();
    } catch (const pyrit::Error& error) {
        if (error.number != EINVAL) std::abort();
    }
    return 0;
}
