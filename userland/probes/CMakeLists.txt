# SPDX-License-Identifier: MIT
pkg_check_modules(libbpf REQUIRED IMPORTED_TARGET GLOBAL libbpf)
find_program(BPF_CLANG clang REQUIRED)
find_program(BPFTOOL bpftool PATHS /usr/sbin /sbin REQUIRED)

set(ebpf ${PROJECT_SOURCE_DIR}/ebpf)
# Linking drops the DWARF and keeps the BTF.
add_custom_command(
  OUTPUT block_probes.skel.h
  COMMAND ${BPF_CLANG} -target bpf -O2 -g -Wall ${wfq_werror}
          -ffile-prefix-map=${PROJECT_SOURCE_DIR}=.
          -idirafter ${CMAKE_SYSROOT}/usr/include/${CMAKE_LIBRARY_ARCHITECTURE}
          -c ${ebpf}/block_probes.bpf.c -o block_probes.bpf.o
  COMMAND ${BPFTOOL} gen object block_probes.o block_probes.bpf.o
  COMMAND ${BPFTOOL} gen skeleton block_probes.o name block_probes > block_probes.skel.h
  DEPENDS ${ebpf}/block_probes.bpf.c ${ebpf}/block_probes.h ${ebpf}/kernel_types.h
  BYPRODUCTS block_probes.bpf.o block_probes.o)

wfq_library(wfq_probes wfq_system PkgConfig::libbpf)
target_sources(wfq_probes PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/block_probes.skel.h)
target_include_directories(wfq_probes PUBLIC ${ebpf})
target_include_directories(wfq_probes SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
