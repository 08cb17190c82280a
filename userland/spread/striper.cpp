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

placement::Options placement_for(const Geometry& geometry, FileId file, const PutOptions& options) {
    const Bytes usual{usual_threshold_in_objects * geometry.object_size.count};
    // No window: objects are of one size, and holding one back would only leave a target idle.
    return {.servers = geometry.targets,
            .policy = options.policy,
            .threshold_bytes = options.threshold.value_or(usual).count,
            .seed = static_cast<std::uint64_t>(file)};
}

}  // namespace

Striper::Striper(Store& store, FileId file, const PutOptions& options)
    : store_(store),
      file_(file),
      progress_(options.progress),
      scheduler_(placement_for(store.geometry(), file, options)),
      slots_(store.geometry().buffers()),
      avoided_(store.offline_targets()),
      waiting_(store.geometry().targets),
      lanes_(store.geometry().targets) {
    for (Slot& slot : slots_) {
        free_.push_back(&slot);
    }
    for (const Target& target : store.targets()) {
        scheduler_.log().set_available(target.number(), target.is_online());
    }
}

std::span<char> Striper::buffer() {
    while (free_.empty()) {
        await_one();
    }
    free_.back()->content.resize(store_.geometry().object_size.count);
    return free_.back()->content;
}

void Striper::write(std::uint64_t number, std::size_t length) {
    Slot& slot = *free_.back();
    free_.pop_back();
    slot.length = length;
    slot.object = {.file = file_, .number = number};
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
    if (avoided_.size() < store_.targets().size()) {
        scheduler_.submit({number, store_.geometry().home(file_, 0) + number, 0, slot.length}, now);
        decision = scheduler_.next(now);
    }
    if (!decision) {
        throw Error("no target can take the file: " + joined(avoided_),
                    "mount a target or free some space; nothing was stored");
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
        slot.object.checksum = checksum_of(file_, slot.object.number, content);
        store_.targets()[slot.object.target].write(slot.object, content);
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
        avoided_.push_back(store_.targets()[target].label() + ": " + failed.failure.value_or(""));
    }
}

void Striper::record() {
    store_.catalog().transact([&] { store_.catalog().set(unrecorded_); });
    unrecorded_.clear();
}

void Striper::drain() {
    while (free_.size() < slots_.size()) {
        await_one();
    }
    record();
}

std::optional<TargetNumber> Striper::take_suspect() {
    if (suspects_.empty()) {
        return std::nullopt;
    }
    return suspects_.extract(suspects_.begin()).value();
}

}  // namespace wfq::spread
