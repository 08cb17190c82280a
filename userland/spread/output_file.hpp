// SPDX-License-Identifier: MIT
#pragma once

#include "system/file.hpp"

namespace wfq::spread {

/// Where a get writes. A regular file appears, or is replaced, only on commit(); "-", pipes and
/// devices are written as they are.
class OutputFile {
public:
    explicit OutputFile(const std::filesystem::path& path);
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
    bool draft_is_named_ = false;
};

}  // namespace wfq::spread
