# SPDX-License-Identifier: MIT
add_library(wfq_core STATIC ${PROJECT_SOURCE_DIR}/kmod/core/core.c)
wfq_unit_test(core_test wfq_core)
# The simulations run millions of requests.
target_compile_options(core_test PRIVATE -O1)
