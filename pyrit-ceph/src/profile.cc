#include "profile.h"

#include <charconv>

#include "errors.h"

namespace pyrit {
namespace {

using Names = std::map<std::string, uint32_t>;

const Names FIELDS = {{"gf16", PYRIT_FIELD_GF16}, {"gf64", PYRIT_FIELD_GF64}, {"gf256", PYRIT_FIELD_GF256}};
const Names TRANSFORMS = {{"embedding", PYRIT_TRANSFORM_EMBEDDING}, {"parity", PYRIT_TRANSFORM_PARITY}};
const Names CONSTRUCTIONS = {
    {"isal-cauchy", PYRIT_CONSTRUCTION_ISAL_CAUCHY},
    {"isal-vandermonde", PYRIT_CONSTRUCTION_ISAL_VANDERMONDE},
    {"jerasure", PYRIT_CONSTRUCTION_JERASURE},
};

// What a profile without a construction has.
constexpr uint32_t RING = PYRIT_DEFAULT;

// The defaults are those of the isa plugin.
const Profile SHAPE_AND_PLACEMENT = {
    {"k", "7"}, {"m", "3"}, {"crush-root", "default"}, {"crush-failure-domain", "host"}, {"crush-device-class", ""},
};

// The rule takes these from Ceph 19 on. They get no defaults, so that older profiles stay as they are.
const std::set<std::string> SPREAD = {"crush-num-failure-domains", "crush-osds-per-failure-domain"};

// Ceph itself reads the last three.
const std::set<std::string> OTHER_KEYS = {"construction", "technique", "field",       "transform",
                                          "plugin",       "directory", "stripe_unit"};

// With reed_sol_van, the packet size changes nothing.
const std::set<std::string> JERASURE_KEYS = {"w", "jerasure-per-chunk-alignment", "packetsize"};

// Ceph's plugins take an empty value for none.
std::string value_of(const Profile& profile, const std::string& key) {
    const auto given = profile.find(key);
    return given == profile.end() ? "" : given->second;
}

[[noreturn]] void refuse(const Profile& profile, const std::string& key, const std::string& reason) {
    throw Error(EINVAL, key + "=" + value_of(profile, key) + " " + reason);
}

unsigned count(const Profile& profile, const std::string& key, unsigned least) {
    const std::string& text = profile.at(key);
    unsigned value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size() || value < least) {
        refuse(profile, key, "is not a whole number of at least " + std::to_string(least));
    }
    return value;
}

uint32_t choice(const Profile& profile, const std::string& key, const Names& names) {
    const std::string given = value_of(profile, key);
    if (given.empty()) return PYRIT_DEFAULT;
    if (const auto known = names.find(given); known != names.end()) return known->second;
    std::string reason = "is not one of:";
    for (const auto& [name, value] : names) reason += " " + name;
    refuse(profile, key, reason);
}

std::string name_of(uint32_t wanted, const Names& names) {
    for (const auto& [name, value] : names) {
        if (value == wanted) return name;
    }
    throw Error(EINVAL, "the library chose the setting " + std::to_string(wanted) + ", which has no name");
}

// Ceph writes sizes as 4096, 4096B, 4K, 4Ki, 4KB or 4KiB. What is not a size is for the monitor to refuse.
uint64_t stripe_unit(const Profile& profile) {
    const std::string text = value_of(profile, "stripe_unit");
    const char *const start = text.data() + (text[0] == '+'), *const stop = text.data() + text.size();
    uint32_t number = 0;
    const auto [end, error] = std::from_chars(start, stop, number);
    if (error != std::errc()) return 0;
    const std::string suffix(end, stop);
    if (suffix.empty() || suffix == "B") return number;
    const size_t power = std::string("KMG").find(suffix[0]);
    const bool is_size = power != std::string::npos && std::set<std::string>{"", "i", "B", "iB"}.count(suffix.substr(1));
    return is_size ? uint64_t{number} << 10 * (power + 1) : 0;
}

// Ceph checks nothing when a pool changes its plugin, so a key that speaks of other bytes is the only warning.
void check_keys(const Profile& profile, uint32_t construction) {
    const std::string misfit = construction == RING
                                   ? "is of another plugin. To take over its pool, add construction=isal-vandermonde, "
                                     "isal-cauchy or jerasure"
                                   : "does not fit construction=" + profile.at("construction");
    for (const auto& [key, value] : profile) {
        if (SPREAD.count(key)) {
            if (!value.empty()) count(profile, key, 0);
        } else if (JERASURE_KEYS.count(key)) {
            if (construction != PYRIT_CONSTRUCTION_JERASURE) refuse(profile, key, misfit);
        } else if (!SHAPE_AND_PLACEMENT.count(key) && !OTHER_KEYS.count(key)) {
            refuse(profile, key,
                   "is not supported. The keys are k, m, construction, field, transform, stripe_unit, crush-root, "
                   "crush-failure-domain, crush-device-class, crush-num-failure-domains and "
                   "crush-osds-per-failure-domain");
        }
    }
    // The ring takes reed_sol_van, as Rook copies it from the default profile into those of every plugin.
    const std::string technique = value_of(profile, "technique");
    if (!technique.empty() && technique != (construction == PYRIT_CONSTRUCTION_ISAL_CAUCHY ? "cauchy" : "reed_sol_van")) {
        refuse(profile, "technique", misfit);
    }
    if (!value_of(profile, "w").empty() && count(profile, "w", 0) != 8) refuse(profile, "w", misfit + ", which has w=8");
    for (const char* key : {"field", "transform"}) {
        if (construction != RING && !value_of(profile, key).empty()) refuse(profile, key, misfit + ": it is of the ring");
    }
}

std::shared_ptr<const pyrit_codec> new_codec(unsigned k, unsigned m, const pyrit_options& options) {
    pyrit_codec* codec = nullptr;
    check(pyrit_codec_new(k, m, &options, &codec));
    return {codec, pyrit_codec_free};
}

Settings in_the_ring(Profile& profile, unsigned k, unsigned m) {
    pyrit_options options{};
    options.field = choice(profile, "field", FIELDS);
    options.transform = choice(profile, "transform", TRANSFORMS);
    Settings settings{k, m, new_codec(k, m, options), stripe_unit(profile)};
    check(pyrit_codec_options(settings.codec.get(), &options));
    profile["field"] = name_of(options.field, FIELDS);
    profile["transform"] = name_of(options.transform, TRANSFORMS);
    return settings;
}

Settings as_another_plugin(const Profile& profile, unsigned k, unsigned m, uint32_t construction) {
    // The library has more shapes, but isa could not take their pools back.
    if (construction == PYRIT_CONSTRUCTION_ISAL_VANDERMONDE && (m > 4 || k > (m == 4 ? 21 : 32))) {
        refuse(profile, m > 4 ? "m" : "k",
               "is too much for construction=isal-vandermonde. As in the isa plugin, m is at most 4, and k at most "
               "32, or 21 with m=4");
    }
    pyrit_options options{};
    // Both plugins make a lone parity chunk by XOR, whatever the technique. That is Jerasure's first row.
    options.construction = m == 1 ? PYRIT_CONSTRUCTION_JERASURE : construction;
    const std::string per_chunk = value_of(profile, "jerasure-per-chunk-alignment");
    const unsigned alignment = per_chunk == "true" || per_chunk == "yes" ? 128 : 32;
    return {k, m, new_codec(k, m, options), stripe_unit(profile), true, alignment};
}

}  // namespace

Settings complete(Profile& profile) {
    const uint32_t construction = choice(profile, "construction", CONSTRUCTIONS);
    check_keys(profile, construction);
    for (const auto& [key, value] : SHAPE_AND_PLACEMENT) {
        if (profile[key].empty()) profile[key] = value;
    }
    const unsigned k = count(profile, "k", 2), m = count(profile, "m", 1);
    // Ceph numbers a pool's shards with a signed byte.
    if (k > 127 || m > 127 - k) {
        throw Error(EINVAL, "k=" + profile["k"] + " and m=" + profile["m"] + " are more than Ceph's 127 shards");
    }
    return construction == RING ? in_the_ring(profile, k, m) : as_another_plugin(profile, k, m, construction);
}

Profile for_stock_rule(const Profile& profile) {
    Profile stock = {{"plugin", "jerasure"}, {"technique", "reed_sol_van"}};
    for (const auto& entry : SHAPE_AND_PLACEMENT) stock[entry.first] = profile.at(entry.first);
    for (const auto& [key, value] : profile) {
        if (SPREAD.count(key) && !value.empty()) stock[key] = value;
    }
    return stock;
}

}  // namespace pyrit
