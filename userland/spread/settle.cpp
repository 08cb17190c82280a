// SPDX-License-Identifier: MIT
#include "spread/settle.hpp"

#include "spread/sweep.hpp"
#include "system/device_number.hpp"
#include "system/text.hpp"

#include <sys/stat.h>

#include <map>

namespace wfq::spread {
namespace {

using SettleClock = std::chrono::steady_clock;

/// The maintainer's own I/O hides everyone else's, so it stops this often to look again.
constexpr auto longest_turn = std::chrono::seconds(5);
constexpr double most_busy_when_idle = 0.1;

/// The catalog learns of the move afterwards. A kill in between is harmless, since readers look
/// at home when an object is not where the catalog says.
void move_home(const Targets& targets, const Object& object, std::span<char> content) {
    const Target& away = targets[object.target];
    const Target& home = targets[object.home];
    if (const auto unread = away.problem_with([&] { away.read(object, content); })) {
        // If a killed settle has moved it, the copy at home is the only one: do not rewrite it.
        if (!home.can_read(object, content)) {
            throw Error(*unread);
        }
        return;
    }
    const std::string_view bytes(content.data(), content.size());
    if (const auto unwritten = home.problem_with([&] { home.write(object, bytes); })) {
        throw Error(*unwritten);
    }
    // A copy that cannot be removed now goes when its parcel does.
    away.problem_with([&] { away.remove(object); });
}

/// Returns false if it was asked to pause.
bool settle_parcel(Mover& mover, const Targets& targets, const Manifest& manifest,
                   const std::function<bool(const Moved&)>& should_pause) {
    bool paused = false;
    mover.for_each_needed(manifest, [&](const Object& object) {
        if (object.target != object.home && (targets.active() & mask_of(object.home)) != 0) {
            paused = should_pause && should_pause(mover.result());
            if (!paused) {
                mover.move(manifest, object, [&targets, object](std::span<char> content) {
                    move_home(targets, object, content);
                    return object.home;
                });
            }
        }
        return !paused;
    });
    return !paused;
}

/// How long each target's disk has had requests in flight. Network mounts have no such counter.
std::map<dev_t, Duration> busy_times(const std::vector<std::filesystem::path>& targets) {
    constexpr std::size_t io_ticks_field = 9;
    std::map<dev_t, Duration> times;
    for (const auto& target : targets) {
        struct stat status {};
        if (stat(target.c_str(), &status) != 0) {
            continue;
        }
        const std::string counters =
            read_attribute_if_present("/sys/dev/block/" +
                                      to_string(DeviceNumber::of(status.st_dev)) + "/stat")
                .value_or("");
        if (const auto fields = split(counters); fields.size() > io_ticks_field) {
            times[status.st_dev] =
                std::chrono::milliseconds(parse_unsigned(fields[io_ticks_field]).value_or(0));
        }
    }
    return times;
}

}  // namespace

Moved settle(Store& store, const Progress& progress,
             const std::function<bool(const Moved&)>& should_pause) {
    const FileDescriptor lock = store.locks().own(move_guard);
    sweep(store);
    const Targets targets(store.catalog());
    Mover mover(store.catalog(), targets.size(), progress);
    for (const ParcelId parcel : store.catalog().parcels_with_redirects()) {
        const HeldParcel held = store.hold_parcel(parcel);
        if (!settle_parcel(mover, targets, held.manifest, should_pause)) {
            break;
        }
    }
    // An entry that was removed while it was held could not be swept then.
    sweep(store);
    return mover.result();
}

std::optional<Moved> settle_when_idle(const std::filesystem::path& store,
                                      const std::function<bool()>& wait) {
    // The store is closed during the wait, so that targets can be unmounted.
    const auto targets = Store(store).catalog().membership().paths;
    const auto began = SettleClock::now();
    const auto before = busy_times(targets);
    if (!wait()) {
        return std::nullopt;
    }
    const auto now = SettleClock::now();
    for (const auto& [disk, busy] : busy_times(targets)) {
        if (before.contains(disk) && busy - before.at(disk) > (now - began) * most_busy_when_idle) {
            return std::nullopt;
        }
    }
    Store opened(store);
    const auto in_use = [&] { return !opened.locks().try_own(transfer_guard); };
    if (in_use()) {
        return std::nullopt;
    }
    return settle(opened, {}, [&](const Moved& so_far) {
        return in_use() || (so_far.moved > 0 && SettleClock::now() > now + longest_turn);
    });
}

}  // namespace wfq::spread
