# SPDX-License-Identifier: MIT
file(GLOB tests CONFIGURE_DEPENDS *_test.py)
foreach(test ${tests})
  get_filename_component(name ${test} NAME_WE)
  add_test(NAME scripts.${name} COMMAND /usr/bin/python3 -B ${test})
  set_tests_properties(scripts.${name} PROPERTIES TIMEOUT 300)
endforeach()
