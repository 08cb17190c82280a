# SPDX-License-Identifier: MIT
wfq_program(wfqctl wfq_doctor wfq_top nlohmann_json::nlohmann_json)
