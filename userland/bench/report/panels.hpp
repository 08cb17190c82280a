// SPDX-License-Identifier: MIT
// What each section says about one file. A panel is empty if the file has nothing for it.
#pragma once

#include "bench/report/document.hpp"

namespace wfq::report {

/// What follows "On DISK, " in one sentence, or nothing if the file has no workloads.
std::string verdict(const results::Results& file);
Panel losses_panel(const results::Results& file);

Panel guarantee_panel(const results::Results& file);
Panel throughput_panel(const results::Results& file);
Panel latency_panel(const results::Results& file);
Panel timeline_panel(const results::Results& file);
/// The cells that the first file shares with another.
Panel comparison_panel(Files files);

Panel share_panel(const results::Results& file);
Panel cpu_panel(const results::Results& file);
Panel enforcing_panel(const results::Results& file);

/// As verdict(), for the real programs.
std::string harm_verdict(const results::Results& file);
Panel programs_panel(const results::Results& file);

}  // namespace wfq::report
