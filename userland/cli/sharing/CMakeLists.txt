# SPDX-License-Identifier: MIT
wfq_commands(wfq_sharing_commands wfq_doctor wfq_top nlohmann_json::nlohmann_json)
