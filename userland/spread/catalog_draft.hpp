// SPDX-License-Identifier: MIT
#pragma once

#include "spread/catalog.hpp"

namespace wfq::spread {

/// A new catalog, which takes the place of the store's in one step or else vanishes.
/// The caller owns catalog_guard.
class CatalogDraft {
public:
    CatalogDraft(const std::filesystem::path& store, const Geometry& geometry,
                 const Membership& membership);
    CatalogDraft(const CatalogDraft&) = delete;
    CatalogDraft& operator=(const CatalogDraft&) = delete;
    ~CatalogDraft() { discard(); }

    [[nodiscard]] const std::filesystem::path& file() const { return file_; }
    void publish() const;

private:
    void discard() const noexcept;

    std::filesystem::path file_;
};

}  // namespace wfq::spread
