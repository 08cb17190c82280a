# SPDX-License-Identifier: MIT
wfq_library(wfq_results wfq_system nlohmann_json::nlohmann_json)
target_compile_definitions(wfq_results PRIVATE WFQ_VERSION="${PROJECT_VERSION}")
