# SPDX-License-Identifier: MIT
wfq_commands(wfq_spread_commands wfq_spread wfq_report nlohmann_json::nlohmann_json)
