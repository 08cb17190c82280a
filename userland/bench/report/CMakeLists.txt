# SPDX-License-Identifier: MIT
wfq_library(wfq_report wfq_results nlohmann_json::nlohmann_json)

# The page carries its scripts and style, so that it works offline.
find_file(CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED
          DOC "Chart.js 3, from the package libjs-chart.js")
file(READ ${CHART_JS} chart_js)
file(READ page.js page_js)
file(READ page.css page_css)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page.js page.css)
configure_file(assets.inc.in assets.inc @ONLY)
target_include_directories(wfq_report PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
