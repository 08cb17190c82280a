// SPDX-License-Identifier: MIT
#include "bench/run/storage.hpp"

#include "bench/load/programs.hpp"
#include "bench/load/tree.hpp"
#include "bench/run/device_use.hpp"
#include "system/text.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>

namespace wfq::bench {
namespace {

namespace fs = std::filesystem;

constexpr auto data_folder_name = "wfq-bench-data";
constexpr std::string_view data_file_prefix = "wfq-job-";
constexpr auto programs_folder_name = "wfq-programs";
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

bool is_data_entry(const fs::path& path) {
    const std::string name = path.filename();
    return name == programs_folder_name || (name.starts_with(data_file_prefix) &&
                                            parse_unsigned(name.substr(data_file_prefix.size())));
}

/// Whether an earlier run made `folder`: after a power cut, no journal says so.
bool is_data_folder(const fs::path& folder) {
    struct stat status {};
    return lstat(folder.c_str(), &status) == 0 && S_ISDIR(status.st_mode) &&
           status.st_uid == geteuid() && std::ranges::all_of(list_folder(folder), is_data_entry);
}

/// Whether nobody else can have put it there, and every block of it was written.
bool is_whole_file(const fs::path& path, Bytes size) {
    struct stat status {};
    const auto open_to_others = fs::perms::group_all | fs::perms::others_all;
    return lstat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode) && status.st_nlink == 1 &&
           (fs::status(path.parent_path()).permissions() & open_to_others) == fs::perms::none &&
           status.st_size == static_cast<off_t>(size.count) &&
           lseek(open_file(path, O_RDONLY).get(), 0, SEEK_HOLE) == status.st_size;
}

void remove_data_entry(const fs::path& path) {
    std::error_code error;
    if (path.filename() == programs_folder_name) {
        fs::remove_all(path, error);
    } else if (is_data_entry(path)) {
        fs::remove(path, error);
    }
    if (error) {
        throw SystemError("remove " + path.string(), error.value());
    }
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

void Storage::divide(std::size_t places, std::optional<Bytes> file_size, bool programs) {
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
        free += fs::is_regular_file(leftover) ? fs::file_size(leftover) : 0;
    }
    // A little is kept for the file system's own needs.
    const auto needed = [&] {
        return 1.05 * (place_size_.count * places + (programs ? programs_size().count : 0));
    };
    while (!file_size && needed() > free && place_size_ > least_unasked_file) {
        place_size_.count /= 2;
    }
    if (needed() > free) {
        throw Error(fmt::format("{} has {:.0f} MB free, and with files of {} this needs {:.0f} MB",
                                folder_.parent_path().string(), free / 1e6, to_string(place_size_),
                                needed() / 1e6),
                    "free some space, or lower --file-size");
    }
    if (programs) {
        require_inodes();
    }
}

Bytes Storage::programs_size() const {
    // The two trees, what a neighbour writes, and the database.
    return programs_space + Bytes{place_size_.count * 7 / 2};
}

void Storage::require_inodes() const {
    constexpr std::uint64_t for_programs = 2000;
    const auto for_trees = 2 * (place_size_.count / leaf_size.count) * entries_per_leaf;
    const auto needed = for_trees + for_trees / 100 + for_programs;
    // A file system with no fixed number of them reports none.
    if (struct statvfs status{}; statvfs(folder_.parent_path().c_str(), &status) == 0 &&
                                 status.f_files > 0 && status.f_favail < needed) {
        throw Error(fmt::format("{} has room for {} more files, and the programs need {}",
                                folder_.parent_path().string(), status.f_favail, needed),
                    "lower --file-size");
    }
}

std::vector<std::size_t> Storage::create_folder() {
    std::vector<std::size_t> unwritten;
    std::vector<fs::path> kept;
    for (std::size_t slot = 0; slot < places_; ++slot) {
        const auto file = folder_ / fmt::format("{}{}", data_file_prefix, slot);
        if (is_data_folder(folder_) && is_whole_file(file, place_size_)) {
            kept.push_back(file);
        } else {
            unwritten.push_back(slot);
        }
    }
    if (kept.empty()) {
        remove_data_folder(folder_);
        if (mkdir(folder_.c_str(), 0700) != 0) {
            throw SystemError("create " + folder_.string());
        }
    }
    for (const auto& entry : list_folder(folder_)) {
        if (std::ranges::count(kept, entry) == 0) {
            remove_data_entry(entry);
        }
    }
    handle_ = open_file(folder_, O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
    return unwritten;
}

// fio gives meanings to ':', '#', '$' and more in a name, and so do tar and find.
std::string Storage::handle_path() const {
    return fmt::format("/proc/{}/fd/{}", getpid(), handle_.get());
}

std::string Storage::path_of(std::size_t slot) const {
    return is_device() ? handle_path()
                       : fmt::format("{}/{}{}", handle_path(), data_file_prefix, slot % places_);
}

fs::path Storage::programs_folder() const {
    return fs::path(handle_path()) / programs_folder_name;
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
        remove_data_entry(file);
    }
    if (rmdir(folder.c_str()) != 0) {
        throw SystemError("remove " + folder.string());
    }
}

}  // namespace wfq::bench
