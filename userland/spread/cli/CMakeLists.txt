# SPDX-License-Identifier: MIT
wfq_program(wfq-spread wfq_spread wfq_report nlohmann_json::nlohmann_json)
