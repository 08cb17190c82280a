// SPDX-License-Identifier: MIT
#pragma once

#include "spread/layout.hpp"
#include "system/file.hpp"

namespace wfq::spread {

/// A name in `folder` for what a get has not finished.
std::filesystem::path draft_path_in(const std::filesystem::path& folder);
bool is_standard_output(const std::filesystem::path& path);

/// Where a get writes one file. A regular file appears, or is replaced, only on commit(); "-",
/// pipes and devices are written as they are.
class OutputFile {
public:
    /// Without `attributes`, a regular file has the mode of the one that it replaces.
    explicit OutputFile(const std::filesystem::path& path,
                        std::optional<Attributes> attributes = {});
    OutputFile(const OutputFile&) = delete;
    OutputFile& operator=(const OutputFile&) = delete;
    ~OutputFile();

    [[nodiscard]] int fd() const;
    void commit();

private:
    /// Empty for standard output.
    FileDescriptor file_;
    /// Empty unless there is a file to replace.
    std::filesystem::path final_;
    std::filesystem::path draft_;
    std::optional<Attributes> attributes_;
    bool draft_is_named_ = false;
};

}  // namespace wfq::spread
