// SPDX-License-Identifier: MIT
// Files in memory, for the input and output of a child that must not touch the disk.
#pragma once

#include "system/file.hpp"

namespace wfq::bench {

/// It is read from the start, and several processes may append to it.
FileDescriptor memory_file(std::string_view content = {});

/// All that it holds so far.
std::string written_to(const FileDescriptor& file);

/// The start of its first line, where a program that fails gives the reason.
std::string complaint_in(const FileDescriptor& file);

}  // namespace wfq::bench
