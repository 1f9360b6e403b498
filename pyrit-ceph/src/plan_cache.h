// Ceph decodes a stripe at a time, and a plan costs more than a small stripe does.
#pragma once

#include <pyrit.h>

#include <algorithm>
#include <memory>
#include <mutex>
#include <vector>

#include "errors.h"

namespace pyrit {

// Keeps the plans that were used last. Threads can share it.
class PlanCache {
public:
    // Each placement group has a cache, and sees few patterns of loss at a time.
    static constexpr size_t CAPACITY = 16;

    // A plan stays valid for its holder, even once the cache has dropped it.
    std::shared_ptr<const pyrit_plan> get(const pyrit_codec* codec, const size_t* sources, size_t source_count,
                                          const size_t* wanted, size_t wanted_count) {
        const std::lock_guard<std::mutex> lock(mutex_);
        auto found = std::find_if(entries_.begin(), entries_.end(), [&](const Entry& entry) {
            return std::equal(entry.wanted.begin(), entry.wanted.end(), wanted, wanted + wanted_count) &&
                   std::equal(entry.sources.begin(), entry.sources.end(), sources, sources + source_count);
        });
        if (found == entries_.end()) {
            pyrit_plan* plan = nullptr;
            check(pyrit_plan_new(codec, sources, source_count, wanted, wanted_count, &plan));
            Entry entry{std::shared_ptr<pyrit_plan>(plan, pyrit_plan_free),
                        {sources, sources + source_count},
                        {wanted, wanted + wanted_count}};
            if (entries_.size() == CAPACITY) entries_.pop_back();
            found = entries_.insert(entries_.end(), std::move(entry));
        }
        std::rotate(entries_.begin(), found, found + 1);
        return entries_.front().plan;
    }

    void clear() {
        const std::lock_guard<std::mutex> lock(mutex_);
        entries_.clear();
    }

private:
    struct Entry {
        std::shared_ptr<const pyrit_plan> plan;
        std::vector<size_t> sources;
        std::vector<size_t> wanted;
    };

    std::mutex mutex_;
    // The latest first.
    std::vector<Entry> entries_;
};

}  // namespace pyrit
