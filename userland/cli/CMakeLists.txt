# SPDX-License-Identifier: MIT
# The main() that all programs share.
wfq_library(wfq_cli CLI11::CLI11 wfq_system)
target_compile_definitions(wfq_cli PRIVATE WFQ_VERSION="${PROJECT_VERSION}")
target_compile_options(wfq_cli PRIVATE -O0)
