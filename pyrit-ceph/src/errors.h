// Errors travel as exceptions inside the plugin, and as negative numbers out of it.
#pragma once

#include <pyrit.h>

#include <cerrno>
#include <new>
#include <ostream>
#include <stdexcept>
#include <string>

namespace pyrit {

struct Error : std::runtime_error {
    Error(int number, const std::string& text) : std::runtime_error(text), number(number) {}
    int number;
};

inline void check(pyrit_status status) {
    if (status == PYRIT_OK) return;
    const bool is_loss = status == PYRIT_ERROR_TOO_FEW_SHARDS || status == PYRIT_ERROR_INTERNAL;
    throw Error(is_loss ? EIO : EINVAL, pyrit_last_error());
}

// Everything that a daemon calls and that can fail runs in this. `message` may be null.
template <typename Work>
int guard(std::ostream* message, Work work) noexcept {
    try {
        try {
            return work();
        } catch (const Error& error) {
            if (message) *message << "pyrit: " << error.what() << '\n';
            return -error.number;
        }
    } catch (const std::bad_alloc&) {
        return -ENOMEM;
    } catch (...) {
        return -EIO;
    }
}

}  // namespace pyrit
