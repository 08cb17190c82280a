// SPDX-License-Identifier: MIT
#include "spread/settle.hpp"

#include "spread/pipeline.hpp"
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

template <typename Work>
std::optional<std::string> problem_on(const Target& target, const Work& work) {
    try {
        work();
        return std::nullopt;
    } catch (const Error& error) {
        return target.label() + ": " + error.what();
    }
}

/// The catalog learns of the move afterwards. A kill in between is harmless, since readers look
/// at home when an object is not where the catalog says.
void move_home(const Store& store, const Object& object, std::span<char> content) {
    const Target& away = store.targets()[object.target];
    const Target& home = store.targets()[store.geometry().home(object.file, object.number)];
    if (const auto unread = problem_on(away, [&] { away.read(object, content); })) {
        // If a killed settle has moved it, the copy at home is the only one: do not rewrite it.
        if (problem_on(home, [&] { home.read(object, content); })) {
            throw Error(*unread);
        }
        return;
    }
    const std::string_view bytes(content.data(), content.size());
    if (const auto unwritten = problem_on(home, [&] { home.write(object, bytes); })) {
        throw Error(*unwritten);
    }
    // A copy that cannot be removed now goes when its file does.
    problem_on(away, [&] { away.remove(object); });
}

/// Returns false if it was asked to pause.
bool settle_file(Store& store, const StoredFile& file, const Progress& progress,
                 const std::function<bool(const Settled&)>& should_pause, Settled& result) {
    const Geometry& geometry = store.geometry();
    std::vector<Object> moved;
    const auto record = [&] {
        store.catalog().transact([&] { store.catalog().set(moved); });
        moved.clear();
    };
    std::set<TargetNumber> reported;
    const auto done = [&](Object object, std::span<char> content, const std::string& failure) {
        object.target = geometry.home(file.id, object.number);
        if (!failure.empty()) {
            ++result.stuck;
            if (reported.insert(object.target).second) {
                result.problems.push_back("'" + file.name + "': " + failure);
            }
            return;
        }
        moved.push_back(object);
        if (moved.size() == Catalog::batch) {
            record();
        }
        ++result.moved;
        result.bytes += Bytes{content.size()};
        if (progress) {
            progress(result.bytes);
        }
    };
    Pipeline pipeline(
        geometry,
        [&](const Object& object, std::span<char> content) { move_home(store, object, content); },
        done);
    bool paused = false;
    store.catalog().for_each_object(file.id, [&](const Object& object) {
        if (object.target != geometry.home(file.id, object.number)) {
            paused = should_pause && should_pause(result);
            if (!paused) {
                pipeline.add(object, geometry.length_of(file, object.number));
            }
        }
        return !paused;
    });
    pipeline.drain();
    record();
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

Settled settle(Store& store, const Progress& progress,
               const std::function<bool(const Settled&)>& should_pause) {
    const FileDescriptor lock = store.locks().own(settle_guard);
    store.sweep();
    Settled result;
    for (const Listed& listed : store.catalog().list()) {
        const auto held =
            listed.redirected > 0 ? store.hold_if_present(listed.file.name) : std::nullopt;
        if (held && !settle_file(store, held->file, progress, should_pause, result)) {
            break;
        }
    }
    // A file that was removed while it was held could not be swept then.
    store.sweep();
    return result;
}

std::optional<Settled> settle_when_idle(const std::filesystem::path& store,
                                        const std::function<bool()>& wait) {
    // The store is closed during the wait, so that targets can be unmounted.
    const auto targets = Store(store).catalog().targets();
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
    return settle(opened, {}, [&](const Settled& so_far) {
        return in_use() || (so_far.moved > 0 && SettleClock::now() > now + longest_turn);
    });
}

}  // namespace wfq::spread
