// SPDX-License-Identifier: MIT
#pragma once

#include <sys/types.h>

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace wfq {

/// The name of a cgroup v2 group, which need not exist. Tests root the tree in a plain folder.
class Cgroup {
public:
    /// The root of the tree mounted at `mount`.
    explicit Cgroup(std::filesystem::path mount) : mount_(std::move(mount)) {}
    /// The root of this machine's tree; throws if cgroup v2 is not mounted.
    static Cgroup root();

    /// From the root: "/" or "/system.slice/cron.service".
    [[nodiscard]] const std::string& path() const { return path_; }
    [[nodiscard]] std::string name() const;
    [[nodiscard]] std::filesystem::path folder() const;
    [[nodiscard]] bool is_root() const { return path_ == "/"; }
    /// Whether `other` is this group or lies below it.
    [[nodiscard]] bool contains(const Cgroup& other) const;
    /// The root is its own parent.
    [[nodiscard]] Cgroup parent() const;
    /// A child or a deeper descendant: "a" or "a/b". Refuses "..".
    [[nodiscard]] Cgroup child(std::string_view relative) const;

    [[nodiscard]] bool exists() const;
    /// The number by which the kernel and the probes know it; none if it does not exist.
    [[nodiscard]] std::optional<std::uint64_t> id() const;
    /// Sorted by name.
    [[nodiscard]] std::vector<Cgroup> children() const;
    /// This group and all below it, parents first.
    [[nodiscard]] std::vector<Cgroup> subtree() const;

    /// None if the file or the group is missing.
    [[nodiscard]] std::optional<std::string> read(const std::string& file) const;
    void write(const std::string& file, std::string_view value) const;
    [[nodiscard]] bool has_file(const std::string& file) const;

    [[nodiscard]] bool has_controller(std::string_view controller) const;
    /// Gives this group the controller's files, by turning it on in every ancestor that lacks
    /// it. Returns those ancestors, root first. On failure nothing stays changed.
    std::vector<Cgroup> enable_controller(const std::string& controller) const;

    /// Fails if it exists already.
    void create() const;
    void add_process(pid_t pid) const;
    [[nodiscard]] std::vector<pid_t> processes() const;
    /// Whether a process lives in it or below it.
    [[nodiscard]] bool is_populated() const;
    /// Kills every process in it or below it, and waits up to ten seconds for them to go.
    void kill() const;
    /// Removes it and all below it, which must hold no processes. A missing group is no error.
    void remove() const;

    bool operator==(const Cgroup& other) const { return path_ == other.path_; }

private:
    std::filesystem::path mount_;
    std::string path_ = "/";
};

/// Creates a group; at the end, kills what is left in it and removes it.
class TemporaryCgroup {
public:
    explicit TemporaryCgroup(Cgroup group);
    TemporaryCgroup(const TemporaryCgroup&) = delete;
    TemporaryCgroup& operator=(const TemporaryCgroup&) = delete;
    ~TemporaryCgroup();

    const Cgroup& operator*() const { return group_; }
    const Cgroup* operator->() const { return &group_; }

private:
    Cgroup group_;
};

}  // namespace wfq
