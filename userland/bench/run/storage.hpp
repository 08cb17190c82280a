// SPDX-License-Identifier: MIT
#pragma once

#include "bench/run/job.hpp"
#include "bench/run/settings.hpp"
#include "results/results.hpp"
#include "system/disk.hpp"
#include "system/file.hpp"

namespace wfq::bench {

/// Where the jobs do their I/O: each in a file of its own, or in its own part of a device.
class Storage {
public:
    /// Changes nothing, but refuses a device to overwrite that is in use, and holds it from then.
    explicit Storage(const Settings& settings);

    [[nodiscard]] const Disk& disk() const { return disk_; }
    [[nodiscard]] results::Disk describe() const;
    [[nodiscard]] bool is_device() const { return folder_.empty(); }
    [[nodiscard]] bool is_writable() const { return writable_; }
    /// The folder that will hold the files; empty for a device.
    [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }

    /// Divides the space into `places`, leaves room for the experiment `programs` if it is to run,
    /// and throws if there is too little.
    void divide(std::size_t places, std::optional<Bytes> file_size, bool programs);
    [[nodiscard]] std::size_t places() const { return places_; }
    [[nodiscard]] Bytes place_size() const { return place_size_; }
    /// The most that the experiment `programs` takes.
    [[nodiscard]] Bytes programs_size() const;

    /// Makes the folder, and returns the places whose files have yet to be written. A whole file
    /// that is there already, as after a power cut, is kept.
    std::vector<std::size_t> create_folder();
    /// These paths hold none of the user's text.
    [[nodiscard]] std::string path_of(std::size_t slot) const;
    [[nodiscard]] std::filesystem::path programs_folder() const;
    /// The lines that point a fio job at its place. Readers beyond the last place start over.
    [[nodiscard]] std::string fio_options(std::size_t slot, const Job& job) const;
    /// Writes out what the job left dirty, and drops its place from the page cache.
    void flush(std::size_t slot) const;

private:
    [[nodiscard]] std::string handle_path() const;
    void require_inodes() const;

    Disk disk_;
    std::filesystem::path folder_;
    FileDescriptor handle_;  ///< Of the folder or the device.
    bool writable_ = true;
    std::size_t places_ = 1;
    Bytes place_size_;
};

/// Removes the benchmark's files, and then their folder. Nothing else is touched.
void remove_data_folder(const std::filesystem::path& folder);

}  // namespace wfq::bench
