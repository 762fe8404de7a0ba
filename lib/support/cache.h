// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <memory>
#include <vector>

namespace gr::chirpdft
{

/// Keeps the kernels that were used last, since each is costly to make and the air decides which is
/// needed next. A reference is valid until `capacity` other keys have been asked for.
template <typename Key, typename Value>
class cache
{
public:
    explicit cache(size_t capacity) : d_capacity(capacity) {}

    /// `make()` returns a std::unique_ptr<Value>.
    template <typename Make>
    Value& get(const Key& key, Make make)
    {
        auto found = std::find_if(d_entries.begin(), d_entries.end(),
                                  [&](const auto& entry) { return entry.first == key; });
        if (found == d_entries.end()) {
            if (d_entries.size() == d_capacity)
                d_entries.pop_back();
            found = d_entries.emplace(d_entries.end(), key, make());
        }
        std::rotate(d_entries.begin(), found, found + 1);
        return *d_entries.front().second;
    }

private:
    size_t d_capacity;
    std::vector<std::pair<Key, std::unique_ptr<Value>>> d_entries; ///< the newest first
};

} // namespace gr::chirpdft
