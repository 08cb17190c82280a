# SPDX-License-Identifier: MIT
wfq_library(wfq_weights wfq_system)
target_link_libraries(wfq_weights PRIVATE nlohmann_json::nlohmann_json)
