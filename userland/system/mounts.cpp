// SPDX-License-Identifier: MIT
#include "system/mounts.hpp"

#include "system/file.hpp"
#include "system/text.hpp"

#include <algorithm>

namespace wfq {
namespace {

constexpr std::size_t mountinfo_limit = std::size_t{64} << 20U;

/// The kernel writes blanks and backslashes as \ooo.
std::string without_octal_escapes(std::string_view field) {
    std::string text;
    for (std::size_t i = 0; i < field.size(); ++i) {
        const auto code = field.substr(i + 1, 3);
        if (field[i] == '\\' && code.size() == 3 &&
            code.find_first_not_of("01234567") == std::string_view::npos) {
            text += static_cast<char>((code[0] - '0') * 64 + (code[1] - '0') * 8 + code[2] - '0');
            i += code.size();
        } else {
            text += field[i];
        }
    }
    return text;
}

bool lists(const std::vector<std::string_view>& words, std::string_view word) {
    return std::find(words.begin(), words.end(), word) != words.end();
}

}  // namespace

bool Mount::has_option(std::string_view option) const {
    return lists(split(options, ","), option);
}

bool Mount::is_network() const {
    return lists(split("nfs nfs4 cifs smb3 ceph 9p virtiofs afs lustre fuse.sshfs fuse.glusterfs"),
                 type);
}

std::vector<Mount> parse_mounts(std::string_view mountinfo) {
    std::vector<Mount> mounts;
    for (const auto line : split(mountinfo, "\n")) {
        const auto fields = split(line, " ");
        const auto dash = std::find(fields.begin(), fields.end(), "-");
        if (dash - fields.begin() < 6 || fields.end() - dash < 3) {
            continue;
        }
        if (const auto device = DeviceNumber::parse(fields[2])) {
            mounts.push_back({*device, without_octal_escapes(fields[4]), std::string{dash[1]},
                              without_octal_escapes(dash[2]), std::string{fields.back()}});
        }
    }
    return mounts;
}

std::vector<Mount> read_mounts(const std::filesystem::path& mountinfo) {
    return parse_mounts(read_file(mountinfo, mountinfo_limit));
}

std::optional<Mount> mount_holding(const std::vector<Mount>& mounts,
                                   const std::filesystem::path& file) {
    std::optional<Mount> holder;
    for (const auto& mount : mounts) {
        const auto& point = mount.point;
        const bool holds =
            std::mismatch(point.begin(), point.end(), file.begin(), file.end()).first ==
            point.end();
        if (holds && (!holder || point.native().size() >= holder->point.native().size())) {
            holder = mount;
        }
    }
    return holder;
}

}  // namespace wfq
