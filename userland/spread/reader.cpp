// SPDX-License-Identifier: MIT
#include "spread/reader.hpp"

#include "spread/pipeline.hpp"
#include "spread/targets.hpp"

#include <algorithm>
#include <numeric>

namespace wfq::spread {
namespace {

class Reader {
public:
    Reader(const Catalog& catalog, const std::function<void(const Piece&)>& visit)
        : catalog_(catalog),
          visit_(visit),
          targets_(std::make_shared<Targets>(catalog)),
          pipeline_(catalog.geometry().buffers(targets_->size())) {}

    void add(std::size_t index, const Stored& stored) {
        const auto& [parcel, entry] = stored;
        const Geometry& geometry = catalog_.geometry();
        const ObjectRange range = geometry.objects_of(entry);
        for (std::uint64_t number = range.first; number < range.end; ++number) {
            if (next_.parcel != parcel.id || next_.number != number) {
                submit();
                next_ = {parcel.id, number, geometry.length_of(parcel, number), {}};
            }
            const std::uint64_t base = number * geometry.object_size.count;
            const std::uint64_t from = std::max(entry.offset.count, base);
            const std::uint64_t to =
                std::min((entry.offset + entry.size).count, base + next_.length);
            next_.slices.push_back({index, number + 1 == range.end, from - base, to - from});
        }
    }

    void finish() {
        submit();
        pipeline_.drain();
    }

private:
    struct Slice {
        std::size_t entry = 0;
        bool is_last = false;
        std::size_t start = 0;
        std::size_t length = 0;
    };

    /// An object, and who wants which of its bytes.
    struct Request {
        ParcelId parcel = 0;
        std::uint64_t number = 0;
        std::size_t length = 0;
        std::vector<Slice> slices;
    };

    std::optional<Object> locate(ParcelId parcel, std::uint64_t number) {
        if (known_.empty() || known_.front().parcel != parcel || number < known_.front().number ||
            number > known_.back().number) {
            known_ = catalog_.objects(parcel, number);
        }
        const auto found = std::ranges::lower_bound(known_, number, {}, &Object::number);
        return found != known_.end() && found->number == number ? std::optional(*found)
                                                                : std::nullopt;
    }

    void submit() {
        if (next_.slices.empty()) {
            return;
        }
        const std::optional<Object> object = locate(next_.parcel, next_.number);
        const auto read = [object, targets = targets_](std::span<char> content) {
            if (!object) {
                throw Error("the catalog does not account for all of its objects");
            }
            targets->read(*object, content);
        };
        const auto done = [this, object, targets = targets_, slices = std::move(next_.slices)](
                              std::span<char> content, std::string failure) {
            if (object && !failure.empty()) {
                follow_moves(*object, targets->membership().roster.generation, content, failure);
            }
            const auto target = object ? std::optional(object->target) : std::nullopt;
            for (const auto& [entry, is_last, start, length] : slices) {
                visit_({entry, is_last, {content.data() + start, length}, target, failure});
            }
        };
        pipeline_.add(object ? object->target : 0, next_.length, read, done);
    }

    /// A drain may have moved the object since it was looked up, even to a target that is new.
    /// Clears `failure` if it can be read where it is now.
    void follow_moves(Object object, std::int64_t generation, std::span<char> content,
                      std::string& failure) {
        while (!failure.empty()) {
            const std::vector<Object> now = catalog_.objects(object.parcel, object.number, 1);
            const Membership membership = catalog_.membership();
            if (now.empty() || now[0].number != object.number ||
                (now[0].target == object.target && membership.roster.generation == generation)) {
                return;
            }
            object = now[0];
            generation = membership.roster.generation;
            known_.clear();
            if (targets_->membership().roster.generation != generation) {
                targets_ = std::make_shared<Targets>(catalog_.geometry(), membership);
            }
            try {
                targets_->read(object, content);
                failure.clear();
            } catch (const Error& error) {
                failure = error.what();
            }
        }
    }

    const Catalog& catalog_;
    const std::function<void(const Piece&)>& visit_;
    /// Jobs under way keep the one that they began with.
    std::shared_ptr<const Targets> targets_;
    /// The last batch of objects from the catalog.
    std::vector<Object> known_;
    Request next_;
    Pipeline pipeline_;
};

}  // namespace

void read_entries(const Catalog& catalog, const std::vector<Stored>& entries,
                  const std::function<void(const Piece&)>& visit) {
    std::vector<std::size_t> order(entries.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](std::size_t index) {
        return std::pair(entries[index].parcel.id, entries[index].entry.offset.count);
    });
    Reader reader(catalog, visit);
    for (const std::size_t index : order) {
        reader.add(index, entries[index]);
    }
    reader.finish();
}

}  // namespace wfq::spread
