# SPDX-License-Identifier: MIT
wfq_program(wfq-spread wfq_spread nlohmann_json::nlohmann_json)
