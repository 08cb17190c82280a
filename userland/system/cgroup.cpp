// SPDX-License-Identifier: MIT
#include "system/cgroup.hpp"

#include "system/file.hpp"
#include "system/mounts.hpp"
#include "system/text.hpp"

#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <thread>

namespace wfq {
namespace {

bool file_lists(const Cgroup& group, const std::string& file, std::string_view word) {
    const auto text = group.read(file).value_or("");
    const auto words = split(text);
    return std::find(words.begin(), words.end(), word) != words.end();
}

void hand_down(const Cgroup& group, const std::string& controller) {
    try {
        group.write("cgroup.subtree_control", "+" + controller);
    } catch (const SystemError& error) {
        if (error.code() == EBUSY) {
            throw Error(fmt::format("cannot turn on the {} controller below {}, because processes "
                                    "live in that group itself",
                                    controller, group.path()),
                        "move them into a child group");
        }
        if (error.code() == ENOENT && group.is_root()) {
            throw Error(fmt::format("cgroup v2 has no {} controller here", controller),
                        "boot with systemd.unified_cgroup_hierarchy=1 cgroup_no_v1=all; in a "
                        "container, run this on the host");
        }
        throw;
    }
}

}  // namespace

Cgroup Cgroup::root() {
    if (is_present("/sys/fs/cgroup/cgroup.controllers")) {
        return Cgroup{"/sys/fs/cgroup"};
    }
    for (const auto& mount : read_mounts()) {
        if (mount.type == "cgroup2") {
            return Cgroup{mount.point};
        }
    }
    throw Error("cgroup v2 is not mounted", "boot with systemd.unified_cgroup_hierarchy=1");
}

std::string Cgroup::name() const {
    return is_root() ? path_ : path_.substr(path_.rfind('/') + 1);
}

std::filesystem::path Cgroup::folder() const {
    return is_root() ? mount_ : mount_ / path_.substr(1);
}

bool Cgroup::contains(const Cgroup& other) const {
    return is_root() || other.path_ == path_ || other.path_.starts_with(path_ + '/');
}

Cgroup Cgroup::parent() const {
    Cgroup above = *this;
    above.path_.resize(std::max<std::size_t>(path_.rfind('/'), 1));
    return above;
}

Cgroup Cgroup::child(std::string_view relative) const {
    Cgroup below = *this;
    for (const auto part : split(relative, "/")) {
        if (part == ".." || part.find('\0') != std::string_view::npos) {
            throw Error(fmt::format("\"{}\" is not a cgroup path", printable(relative)),
                        "write it from the root, like /system.slice/cron.service");
        }
        if (part != ".") {
            below.path_ += below.is_root() ? "" : "/";
            below.path_ += part;
        }
    }
    return below;
}

bool Cgroup::exists() const {
    return id().has_value();
}

std::optional<std::uint64_t> Cgroup::id() const {
    struct stat status {};
    if (stat(folder().c_str(), &status) != 0 || !S_ISDIR(status.st_mode)) {
        return std::nullopt;
    }
    return status.st_ino;
}

std::vector<Cgroup> Cgroup::children() const {
    std::vector<Cgroup> found;
    std::error_code error;
    for (std::filesystem::directory_iterator entry{folder(), error}, end; entry != end;
         entry.increment(error)) {
        if (entry->is_directory(error)) {
            found.push_back(child(entry->path().filename().native()));
        }
    }
    std::sort(found.begin(), found.end(),
              [](const Cgroup& a, const Cgroup& b) { return a.path_ < b.path_; });
    return found;
}

std::vector<Cgroup> Cgroup::subtree() const {
    std::vector<Cgroup> found;
    std::vector<Cgroup> waiting{*this};
    while (!waiting.empty()) {
        found.push_back(std::move(waiting.back()));
        waiting.pop_back();
        const auto below = found.back().children();
        waiting.insert(waiting.end(), below.rbegin(), below.rend());
    }
    return found;
}

std::optional<std::string> Cgroup::read(const std::string& file) const {
    return read_attribute_if_present(folder() / file);
}

void Cgroup::write(const std::string& file, std::string_view value) const {
    write_attribute(folder() / file, value);
}

bool Cgroup::has_file(const std::string& file) const {
    return is_present(folder() / file);
}

bool Cgroup::has_controller(std::string_view controller) const {
    return file_lists(*this, "cgroup.controllers", controller);
}

std::vector<Cgroup> Cgroup::enable_controller(const std::string& controller) const {
    std::vector<Cgroup> lacking;
    for (Cgroup group = *this; !group.is_root();) {
        group = group.parent();
        if (!file_lists(group, "cgroup.subtree_control", controller)) {
            lacking.insert(lacking.begin(), group);
        }
    }
    for (auto next = lacking.begin(); next != lacking.end(); ++next) {
        try {
            hand_down(*next, controller);
        } catch (const Error&) {
            while (next != lacking.begin()) {
                (--next)->write("cgroup.subtree_control", "-" + controller);
            }
            throw;
        }
    }
    return lacking;
}

void Cgroup::create() const {
    if (mkdir(folder().c_str(), 0755) != 0) {
        throw SystemError("create the cgroup " + path_);
    }
}

void Cgroup::add_process(pid_t pid) const {
    write("cgroup.procs", std::to_string(pid));
}

std::vector<pid_t> Cgroup::processes() const {
    const auto text = read("cgroup.procs").value_or("");
    std::vector<pid_t> pids;
    for (const auto word : split(text)) {
        // Processes of other pid namespaces are listed as 0.
        if (const auto pid = parse_unsigned(word).value_or(0); pid != 0) {
            pids.push_back(static_cast<pid_t>(pid));
        }
    }
    return pids;
}

bool Cgroup::is_populated() const {
    return is_root() || read("cgroup.events").value_or("").find("populated 1") != std::string::npos;
}

void Cgroup::kill() const {
    using namespace std::chrono_literals;
    if (is_populated()) {
        write("cgroup.kill", "1");
    }
    const auto deadline = std::chrono::steady_clock::now() + 10s;
    while (is_populated() && std::chrono::steady_clock::now() < deadline) {
        std::this_thread::sleep_for(5ms);
    }
}

void Cgroup::remove() const {
    const auto groups = subtree();
    for (auto group = groups.rbegin(); group != groups.rend(); ++group) {
        if (rmdir(group->folder().c_str()) != 0 && errno != ENOENT) {
            throw SystemError("remove the cgroup " + group->path_);
        }
    }
}

TemporaryCgroup::TemporaryCgroup(Cgroup group) : group_(std::move(group)) {
    group_.create();
}

TemporaryCgroup::~TemporaryCgroup() {
    try {
        group_.kill();
        group_.remove();
    } catch (const Error& error) {
        fmt::print(stderr, "warning: {}\n", printable(error.what()));
    }
}

}  // namespace wfq
