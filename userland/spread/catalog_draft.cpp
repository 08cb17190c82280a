// SPDX-License-Identifier: MIT
#include "spread/catalog_draft.hpp"

#include "spread/folder.hpp"

#include <unistd.h>

namespace wfq::spread {

CatalogDraft::CatalogDraft(const std::filesystem::path& store, const Geometry& geometry,
                           const Membership& membership)
    : file_(std::filesystem::absolute(Catalog::file_in(store)) += ".new") {
    discard();
    Catalog::create(file_, geometry, membership);
}

void CatalogDraft::discard() const noexcept {
    unlink(file_.c_str());
    unlink((file_.string() + "-journal").c_str());
}

void CatalogDraft::publish() const {
    const Folder store(file_.parent_path());
    const std::string name = file_.stem();
    // SQLite would play the old catalog's journal into the new one. A blank one is better than
    // none, which other nodes could remember as missing.
    store.write(name + "-journal", std::string(1, '\0'));
    store.rename(file_.filename(), name);
}

}  // namespace wfq::spread
