// SPDX-License-Identifier: MIT
#include "spread/mover.hpp"

#include <algorithm>

namespace wfq::spread {

Mover::Mover(Catalog& catalog, TargetNumber targets, Progress progress)
    : catalog_(catalog),
      progress_(std::move(progress)),
      pipeline_(catalog.geometry().buffers(targets)) {}

void Mover::for_each_needed(const Manifest& manifest,
                            const std::function<bool(const Object&)>& visit) {
    const ObjectRanges needed = catalog_.geometry().objects_of(manifest);
    catalog_.for_each_object(manifest.parcel.id, [&](const Object& object) {
        return !includes(needed, object.number) || visit(object);
    });
    pipeline_.drain();
    record();
}

void Mover::move(const Manifest& manifest, const Object& object, Move how) {
    const auto after = std::make_shared<Object>(object);
    const auto work = [after, how = std::move(how)](std::span<char> content) {
        after->target = how(content);
    };
    const auto done = [this, &manifest, object, after](std::span<char> content,
                                                       const std::string& failure) {
        if (!failure.empty()) {
            ++result_.stuck;
            if (reported_.emplace(object.parcel, object.home).second) {
                const auto owner = std::ranges::find_if(manifest.entries, [&](const Entry& entry) {
                    return includes({catalog_.geometry().objects_of(entry)}, object.number);
                });
                result_.problems.push_back("'" + owner->name + "': " + failure);
            }
        } else if (after->target != object.target) {
            unrecorded_.push_back(*after);
            if (unrecorded_.size() == Catalog::batch) {
                record();
            }
            ++result_.moved;
            result_.bytes += Bytes{content.size()};
            if (progress_) {
                progress_(result_.bytes);
            }
        }
    };
    pipeline_.add(object.target, catalog_.geometry().length_of(manifest.parcel, object.number),
                  work, done);
}

void Mover::record() {
    if (!unrecorded_.empty()) {
        catalog_.transact([&] { catalog_.set(unrecorded_); });
        unrecorded_.clear();
    }
}

}  // namespace wfq::spread
