// What a daemon finds when it loads libec_pyrit.so.
#include "code.h"

namespace pyrit {

class Plugin final : public ceph::ErasureCodePlugin {
public:
    int factory(const std::string& folder, Profile& profile, std::shared_ptr<ceph::ErasureCodeInterface>* out,
                std::ostream* message) override;
};

int Plugin::factory(const std::string& folder, Profile& profile, std::shared_ptr<ceph::ErasureCodeInterface>* out,
                    std::ostream* message) {
    return guard(message, [&] {
        auto code = std::make_shared<Code>(folder);
        const int status = code->init(profile, message);
        if (status == 0) *out = std::move(code);
        return status;
    });
}

}  // namespace pyrit

// A daemon loads the plugin only if this is exactly its own version.
extern "C" const char* __erasure_code_version() { return PYRIT_CEPH_VERSION; }

extern "C" int __erasure_code_init(char* name, char*) {
    return pyrit::guard(nullptr, [&] {
        auto plugin = std::make_unique<pyrit::Plugin>();
        const int status = ceph::ErasureCodePluginRegistry::singleton.add(name, plugin.get());
        // The registry owns it now.
        if (status == 0) plugin.release();
        return status;
    });
}
