# SPDX-License-Identifier: MIT
wfq_program(wfqctl wfq_doctor wfq_top wfq_why nlohmann_json::nlohmann_json)
target_compile_definitions(wfqctl PRIVATE WFQ_VERSION="${PROJECT_VERSION}")
