// SPDX-License-Identifier: MIT
#include "spread/striper.hpp"

namespace wfq::spread {
namespace {

constexpr std::uint64_t usual_threshold_in_objects = 2;
/// Below this, a difference in speed is as likely to be noise.
constexpr double reconsidered_slowness = 1.5;

placement::Time monotonic_now() {
    return std::chrono::steady_clock::now().time_since_epoch();
}

placement::Options placement_for(const Geometry& geometry, TargetNumber targets, ParcelId parcel,
                                 const PutOptions& options) {
    const Bytes usual{usual_threshold_in_objects * geometry.object_size.count};
    // No window: objects are of one size, and holding one back would only leave a target idle.
    return {.servers = targets,
            .policy = options.policy,
            .threshold_bytes = options.threshold.value_or(usual).count,
            .seed = static_cast<std::uint64_t>(parcel)};
}

}  // namespace

Error no_target_can_take(const Problems& why) {
    return Error("no target can take the file: " + joined(why),
                 "mount a target or free some space; nothing was stored");
}

Striper::Striper(Catalog& catalog, const Targets& targets, const Parcel& parcel,
                 const PutOptions& options)
    : catalog_(catalog),
      targets_(targets),
      parcel_(parcel),
      progress_(options.progress),
      scheduler_(placement_for(catalog.geometry(), targets.size(), parcel.id, options)),
      slots_(catalog.geometry().buffers(targets.size())),
      avoided_(targets.offline(targets.active())),
      waiting_(targets.size()) {
    for (Slot& slot : slots_) {
        free_.push_back(&slot);
    }
    const TargetMask usable = targets.active() & targets.online();
    for (TargetNumber number = 0; number < targets.size(); ++number) {
        scheduler_.log().set_available(number, (usable & mask_of(number)) != 0);
    }
}

std::span<char> Striper::buffer() {
    while (free_.empty()) {
        await_one();
    }
    free_.back()->content.resize(catalog_.geometry().object_size.count);
    return free_.back()->content;
}

void Striper::write(std::uint64_t number, std::size_t length) {
    Slot& slot = *free_.back();
    free_.pop_back();
    slot.length = length;
    slot.object = {.parcel = parcel_.id, .number = number, .home = parcel_.home(number)};
    // Filling the buffer may have taken long; without the news, every target would look stalled.
    while (const auto finished = finished_.try_receive()) {
        collect(**finished);
    }
    place(slot);
}

void Striper::place(Slot& slot) {
    const std::uint64_t number = slot.object.number;
    const placement::Time now = monotonic_now();
    std::optional<placement::Decision> decision;
    if (!Targets::all_failed(targets_.active(), avoided_)) {
        scheduler_.submit({number, slot.object.home, 0, slot.length}, now);
        decision = scheduler_.next(now);
    }
    if (!decision) {
        throw no_target_can_take(avoided_);
    }
    slot.object.target = decision->server;
    waiting_[decision->server].send(&slot);
    lanes_.run(decision->server, [this, target = decision->server] {
        if (const auto next = waiting_[target].try_receive()) {
            perform(**next);
            finished_.send(*next);
        }
    });
}

void Striper::perform(Slot& slot) const noexcept {
    const std::string_view content(slot.content.data(), slot.length);
    slot.failure.reset();
    try {
        slot.object.checksum = checksum_of(parcel_.id, slot.object.number, content);
        targets_[slot.object.target].write(slot.object, content);
    } catch (const std::exception& error) {
        const auto* system = dynamic_cast<const SystemError*>(&error);
        slot.failure = error.what();
        slot.target_is_full =
            system != nullptr && (system->code() == ENOSPC || system->code() == EDQUOT);
    }
    slot.finished = monotonic_now();
}

void Striper::await_one() {
    collect(*finished_.receive());
    reconsider();
}

/// A target collects a queue before its slowness shows, and the put would end waiting for it.
void Striper::reconsider() {
    const std::vector<double> slowness = scheduler_.log().slowness(monotonic_now());
    std::vector<Slot*> taken_back;
    for (TargetNumber target = 0; target < waiting_.size(); ++target) {
        if (slowness[target] < reconsidered_slowness) {
            continue;
        }
        while (const auto slot = waiting_[target].try_receive()) {
            scheduler_.cancel((*slot)->object.number);
            taken_back.push_back(*slot);
        }
    }
    for (Slot* slot : taken_back) {
        place(*slot);
    }
}

void Striper::collect(Slot& slot) {
    if (slot.failure) {
        scheduler_.cancel(slot.object.number);
        avoid(slot);
        place(slot);
        return;
    }
    scheduler_.complete(slot.object.number, slot.finished);
    unrecorded_.push_back(slot.object);
    free_.push_back(&slot);
    if (unrecorded_.size() >= Catalog::batch) {
        record();
    }
    written_ += Bytes{slot.length};
    if (progress_) {
        progress_(written_);
    }
}

void Striper::avoid(const Slot& failed) {
    const TargetNumber target = failed.object.target;
    if (!failed.target_is_full) {
        suspects_.insert(target);
    }
    if (scheduler_.log().available(target)) {
        scheduler_.log().set_available(target, false);
        avoided_.push_back(targets_[target].label() + ": " + failed.failure.value_or(""));
    }
}

void Striper::record() {
    catalog_.transact([&] { catalog_.set(unrecorded_); });
    unrecorded_.clear();
}

void Striper::drain() {
    while (free_.size() < slots_.size()) {
        await_one();
    }
}

std::optional<TargetNumber> Striper::take_suspect() {
    if (suspects_.empty()) {
        return std::nullopt;
    }
    return suspects_.extract(suspects_.begin()).value();
}

}  // namespace wfq::spread
