// SPDX-License-Identifier: MIT
#pragma once

#include "placement/scheduler.hpp"
#include "spread/lanes.hpp"
#include "spread/store.hpp"
#include "spread/targets.hpp"

namespace wfq::spread {

struct PutOptions {
    placement::Policy policy = placement::Policy::trh;
    /// Two objects unless given.
    std::optional<Bytes> threshold{};
    Progress progress{};
};

Error no_target_can_take(const Problems& why);

/// Writes the objects of one parcel, each where the placement scheduler says, and elsewhere if that
/// fails. The bounded pool of buffers is what makes completions steer the placement.
class Striper {
public:
    Striper(Catalog& catalog, const Targets& targets, const Parcel& parcel,
            const PutOptions& options);

    /// Room for the next object; waits until there is some.
    std::span<char> buffer();
    /// Sends off the first `length` bytes of the last buffer().
    void write(std::uint64_t number, std::size_t length);
    /// Waits until every object is durable.
    void drain();
    /// The durable objects that the catalog does not have yet. The commit takes the last ones
    /// along, which saves a transaction.
    [[nodiscard]] const std::vector<Object>& unrecorded() const { return unrecorded_; }
    void record();

    /// Takes a target that has failed other than by filling up, and may have lost its objects.
    std::optional<TargetNumber> take_suspect();
    [[nodiscard]] const Problems& avoided() const { return avoided_; }

private:
    struct Slot {
        std::vector<char> content;
        std::size_t length = 0;
        Object object;
        placement::Time finished{};
        std::optional<std::string> failure;
        bool target_is_full = false;
    };

    void place(Slot& slot);
    void perform(Slot& slot) const noexcept;
    void await_one();
    void collect(Slot& slot);
    void reconsider();
    void avoid(const Slot& failed);

    Catalog& catalog_;
    const Targets& targets_;
    Parcel parcel_;
    Progress progress_;
    placement::Scheduler scheduler_;
    /// A slot belongs to the thread that last took it from a channel.
    std::vector<Slot> slots_;
    std::vector<Slot*> free_;
    std::vector<Object> unrecorded_;
    Bytes written_;
    Problems avoided_;
    std::set<TargetNumber> suspects_;
    /// For each target, the slots that it has not begun, which can still be taken back.
    std::vector<Channel<Slot*>> waiting_;
    Channel<Slot*> finished_;
    Lanes lanes_;  // last, so that its threads end before what they use
};

}  // namespace wfq::spread
