# SPDX-License-Identifier: MIT
# The main() that all programs share.
wfq_library(wfq_cli CLI11::CLI11 wfq_system)
target_compile_definitions(wfq_cli PRIVATE WFQ_VERSION="${PROJECT_VERSION}")
target_compile_options(wfq_cli PRIVATE -O0)
target_link_libraries(wfq_cli PRIVATE nlohmann_json::nlohmann_json)
# An object of its own, so that a test with another main() can link the rest.
set_source_files_properties(main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
