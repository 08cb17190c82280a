// SPDX-License-Identifier: MIT
#include "bench/run/storage.hpp"

#include "bench/run/device_use.hpp"
#include "system/text.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>

namespace wfq::bench {
namespace {

namespace fs = std::filesystem;

constexpr auto data_folder_name = "wfq-bench-data";
constexpr std::string_view data_file_prefix = "wfq-job-";
constexpr std::uint64_t mebibyte = 1U << 20U;
constexpr Bytes least_place{16 * mebibyte};
constexpr Bytes least_unasked_file{128 * mebibyte};
constexpr Bytes usual_file{1024 * mebibyte};

dev_t block_device(const fs::path& path) {
    struct stat status {};
    if (stat(path.c_str(), &status) != 0) {
        throw SystemError("find " + path.string());
    }
    if (!S_ISBLK(status.st_mode)) {
        throw Error(path.string() + " is not a block device", "for a folder, use --dir");
    }
    return status.st_rdev;
}

Disk disk_beneath(const Settings& settings) {
    if (settings.dir.empty() == settings.device.empty()) {
        throw Error("the benchmark needs one place to work in",
                    "give either --dir FOLDER or --device DEVICE");
    }
    if (settings.dir.empty()) {
        block_device(settings.device);
    } else if (std::error_code ignored; !fs::is_directory(settings.dir, ignored)) {
        throw Error(settings.dir.string() + " is not a folder",
                    "name a folder on the disk, or use --device");
    }
    return Disks().resolve_one(
        fs::canonical(settings.dir.empty() ? settings.device : settings.dir));
}

bool is_data_file(const fs::path& path) {
    const std::string name = path.filename();
    return name.starts_with(data_file_prefix) &&
           parse_unsigned(name.substr(data_file_prefix.size()));
}

/// Whether an earlier run made `folder`: after a power cut, no journal says so.
bool is_data_folder(const fs::path& folder) {
    struct stat status {};
    return lstat(folder.c_str(), &status) == 0 && S_ISDIR(status.st_mode) &&
           status.st_uid == geteuid() && std::ranges::all_of(list_folder(folder), is_data_file);
}

}  // namespace

Storage::Storage(const Settings& settings) : disk_(disk_beneath(settings)) {
    if (!settings.overwrite.empty() &&
        (settings.device.empty() ||
         block_device(settings.overwrite) != block_device(settings.device))) {
        throw Error("--overwrite does not name the device of --device",
                    "name the same device in both, if its data may be destroyed");
    }
    if (!settings.dir.empty()) {
        folder_ = fs::canonical(settings.dir) / data_folder_name;
        if (fs::exists(fs::symlink_status(folder_)) && !is_data_folder(folder_)) {
            throw Error(folder_.string() + " is in the way, and is not the benchmark's",
                        "move it, or choose another --dir");
        }
        return;
    }
    writable_ = !settings.overwrite.empty();
    handle_ =
        writable_ ? claim_unused_device(settings.device) : open_file(settings.device, O_RDONLY);
}

results::Disk Storage::describe() const {
    const auto& sysfs = disk_.folder();
    return {.name = disk_.name(),
            .model = read_attribute_if_present(sysfs / "device/model").value_or(""),
            .bytes = 512.0 * parse_unsigned(read_attribute(sysfs / "size")).value_or(0),
            .rotational = disk_.read_queue("rotational") == "1",
            // Where the model disk's driver keeps its figures.
            .modelled = is_present(sysfs / "model/read_mbps")};
}

void Storage::divide(std::size_t places, std::optional<Bytes> file_size) {
    places_ = places;
    place_size_ = is_device()
                      ? Bytes{std::max<off_t>(lseek(handle_.get(), 0, SEEK_END), 0) / places}
                      : file_size.value_or(usual_file);
    place_size_.count -= place_size_.count % mebibyte;
    if (place_size_ < least_place) {
        throw Error(fmt::format("each of the {} jobs needs at least 16 MiB", places),
                    is_device() ? "use a larger device" : "raise --file-size");
    }
    if (is_device()) {
        return;
    }
    double free = fs::space(folder_.parent_path()).available;
    for (const auto& leftover : list_folder(folder_)) {
        free += fs::file_size(leftover);
    }
    // A little is kept for the file system's own needs.
    const auto needed = [&] { return 1.05 * place_size_.count * places; };
    while (!file_size && needed() > free && place_size_ > least_unasked_file) {
        place_size_.count /= 2;
    }
    if (needed() > free) {
        throw Error(fmt::format("{} has {:.0f} MB free, and {} files of {} need {:.0f} MB",
                                folder_.parent_path().string(), free / 1e6, places,
                                to_string(place_size_), needed() / 1e6),
                    "free some space, or lower --file-size");
    }
}

void Storage::create_folder() {
    remove_data_folder(folder_);
    if (mkdir(folder_.c_str(), 0700) != 0) {
        throw SystemError("create " + folder_.string());
    }
    handle_ = open_file(folder_, O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
}

// fio gives meanings to ':', '#', '$' and more in a name, so it never sees the user's.
std::string Storage::path_of(std::size_t slot) const {
    const auto handle = fmt::format("/proc/{}/fd/{}", getpid(), handle_.get());
    return is_device() ? handle : fmt::format("{}/{}{}", handle, data_file_prefix, slot % places_);
}

std::string Storage::fio_options(std::size_t slot, const Job& job) const {
    // A buffered reader must lose its cache whenever it wraps around. On a device, fio's way of
    // doing that blocks behind a busy file system, so a memory limit does it instead.
    const bool invalidate = !is_device() && !job.direct() && !job.writes();
    return fmt::format("filename={}\noffset={}\nsize={}\ninvalidate={:d}\n", path_of(slot),
                       is_device() ? slot % places_ * place_size_.count : 0, place_size_.count,
                       invalidate);
}

void Storage::flush(std::size_t slot) const {
    const auto file = open_file(path_of(slot), O_RDONLY);
    if (!is_device() && fdatasync(file.get()) != 0) {
        throw SystemError("write to " + folder_.string());
    }
    posix_fadvise(file.get(), 0, 0, POSIX_FADV_DONTNEED);
}

void remove_data_folder(const fs::path& folder) {
    if (!is_data_folder(folder)) {
        return;
    }
    for (const auto& file : list_folder(folder)) {
        if (is_data_file(file) && unlink(file.c_str()) != 0) {
            throw SystemError("remove " + file.string());
        }
    }
    if (rmdir(folder.c_str()) != 0) {
        throw SystemError("remove " + folder.string());
    }
}

}  // namespace wfq::bench
