#include "profile.h"

#include <charconv>

#include "errors.h"

namespace pyrit {
namespace {

using Names = std::map<std::string, uint32_t>;

const Names FIELDS = {{"gf16", PYRIT_FIELD_GF16}, {"gf64", PYRIT_FIELD_GF64}, {"gf256", PYRIT_FIELD_GF256}};
const Names TRANSFORMS = {{"embedding", PYRIT_TRANSFORM_EMBEDDING}, {"parity", PYRIT_TRANSFORM_PARITY}};

// The defaults are those of the isa plugin.
const Profile SHAPE_AND_PLACEMENT = {
    {"k", "7"}, {"m", "3"}, {"crush-root", "default"}, {"crush-failure-domain", "host"}, {"crush-device-class", ""},
};

// The rule takes these from Ceph 19 on. They get no defaults, so that older profiles stay as they are.
const std::set<std::string> SPREAD = {"crush-num-failure-domains", "crush-osds-per-failure-domain"};

// Ceph itself reads the last three.
const std::set<std::string> OTHER_KEYS = {"field", "transform", "plugin", "stripe_unit", "directory"};

unsigned count(const Profile& profile, const std::string& key, unsigned least) {
    const std::string& text = profile.at(key);
    unsigned value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size() || value < least) {
        throw Error(EINVAL, key + "=" + text + " is not a whole number of at least " + std::to_string(least));
    }
    return value;
}

uint32_t choice(const Profile& profile, const std::string& key, const Names& names) {
    const auto given = profile.find(key);
    if (given == profile.end() || given->second.empty()) return PYRIT_DEFAULT;
    if (const auto known = names.find(given->second); known != names.end()) return known->second;
    std::string text = key + "=" + given->second + " is not one of:";
    for (const auto& [name, value] : names) text += " " + name;
    throw Error(EINVAL, text);
}

std::string name_of(uint32_t wanted, const Names& names) {
    for (const auto& [name, value] : names) {
        if (value == wanted) return name;
    }
    throw Error(EINVAL, "the library chose the setting " + std::to_string(wanted) + ", which has no name");
}

// Ceph writes sizes as 4096, 4096B, 4K, 4Ki, 4KB or 4KiB. What is not a size is for the monitor to refuse.
uint64_t stripe_unit(const Profile& profile) {
    const auto given = profile.find("stripe_unit");
    if (given == profile.end()) return 0;
    const std::string& text = given->second;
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

}  // namespace

Settings complete(Profile& profile) {
    for (const auto& [key, value] : profile) {
        // Rook copies it from the default profile into those of every plugin. It changes nothing here.
        const bool is_default_technique = key == "technique" && (value.empty() || value == "reed_sol_van");
        if (SPREAD.count(key)) {
            if (!value.empty()) count(profile, key, 0);
        } else if (!SHAPE_AND_PLACEMENT.count(key) && !OTHER_KEYS.count(key) && !is_default_technique) {
            throw Error(EINVAL, key + "=" + value + " is not supported. The keys are k, m, field, transform, "
                                "stripe_unit, crush-root, crush-failure-domain, crush-device-class, "
                                "crush-num-failure-domains and crush-osds-per-failure-domain");
        }
    }
    for (const auto& [key, value] : SHAPE_AND_PLACEMENT) {
        if (profile[key].empty()) profile[key] = value;
    }
    const unsigned k = count(profile, "k", 2), m = count(profile, "m", 1);
    // Ceph numbers a pool's shards with a signed byte.
    if (k > 127 || m > 127 - k) {
        throw Error(EINVAL, "k=" + profile["k"] + " and m=" + profile["m"] + " are more than Ceph's 127 shards");
    }

    pyrit_options options{};
    options.field = choice(profile, "field", FIELDS);
    options.transform = choice(profile, "transform", TRANSFORMS);
    pyrit_codec* codec = nullptr;
    check(pyrit_codec_new(k, m, &options, &codec));
    Settings settings{k, m, std::shared_ptr<pyrit_codec>(codec, pyrit_codec_free), stripe_unit(profile)};
    check(pyrit_codec_options(codec, &options));
    profile["field"] = name_of(options.field, FIELDS);
    profile["transform"] = name_of(options.transform, TRANSFORMS);
    return settings;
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
