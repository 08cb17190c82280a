// SPDX-License-Identifier: MIT
#include "probes/probes.hpp"

#include "system/file.hpp"

#include <block_probes.skel.h>
#include <bpf/bpf.h>
#include <bpf/btf.h>
#include <bpf/libbpf.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

namespace wfq::probes {
namespace {

constexpr std::uint32_t ring_bytes = 16U << 20U;

int print_if_asked(libbpf_print_level level, const char* format, va_list arguments) {
    const bool wanted = level != LIBBPF_DEBUG && std::getenv("WFQ_BPF_LOG") != nullptr;
    return wanted ? std::vfprintf(stderr, format, arguments) : 0;
}

[[noreturn]] void refuse_loading(int code) {
    std::string fix = "run it again with WFQ_BPF_LOG=1 to see why";
    if (code == EPERM) {
        fix = "run it as root, or with CAP_BPF and CAP_PERFMON";
    } else if (!is_present("/sys/kernel/btf/vmlinux")) {
        fix = "use a kernel built with CONFIG_DEBUG_INFO_BTF";
    }
    throw SystemError("load the eBPF probes", code, fix);
}

probe_source key_of(const Source& source) {
    return {source.cgroup, source.disk.major_number, source.disk.minor_number};
}

Source source_of(const probe_source& key) {
    return {key.cgroup, {key.major_number, key.minor_number}};
}

Traffic traffic_of(const probe_traffic& raw) {
    const auto flow = [&](probe_direction direction) {
        return Flow{{raw.bytes[direction]}, raw.requests[direction]};
    };
    const auto histogram = [&](probe_histogram which) {
        return Histogram{std::to_array(raw.buckets[which])};
    };
    return {.read = flow(PROBE_READ),
            .write = flow(PROBE_WRITE),
            .discard = flow(PROBE_DISCARD),
            .scheduler_time = Duration{raw.scheduler_ns},
            .device_time = Duration{raw.device_ns},
            .in_scheduler = histogram(PROBE_IN_SCHEDULER),
            .in_device = histogram(PROBE_IN_DEVICE),
            .awaited = histogram(PROBE_AWAITED),
            .background = histogram(PROBE_BACKGROUND)};
}

int keep_completion(void* taken, void* data, std::size_t /*size*/) {
    const auto& done = *static_cast<const probe_completion*>(data);
    static_cast<std::vector<Completion>*>(taken)->push_back(
        {source_of(done.source), Duration{done.time_ns}, Bytes{done.bytes},
         static_cast<Direction>(done.direction)});
    return 0;
}

int count_spill(void* spilt, void* data, std::size_t /*size*/) {
    const auto& spill = *static_cast<const probe_spill*>(data);
    auto& sums = *static_cast<std::map<Source, probe_traffic>*>(spilt);
    probe_count(&sums[source_of(spill.source)], &spill.sample);
    return 0;
}

bool kernel_stamps_bios() {
    const std::unique_ptr<btf, void (*)(btf*)> types{btf__load_vmlinux_btf(), btf__free};
    return types && btf__find_by_name_kind(types.get(), "bio_issue", BTF_KIND_STRUCT) > 0;
}

/// The kernel skips a program that an interrupt would run on top of itself.
std::uint64_t skipped_runs(const bpf_program* program) {
    bpf_prog_info info{};
    std::uint32_t size = sizeof info;
    bpf_obj_get_info_by_fd(bpf_program__fd(program), &info, &size);
    return info.recursion_misses;
}

}  // namespace

Probes::Probes(const Options& options)
    : skeleton_(nullptr, block_probes__destroy),
      ring_(nullptr, ring_buffer__free),
      spills_(nullptr, ring_buffer__free) {
    libbpf_set_print(print_if_asked);
    sees_tag_waits_ = kernel_stamps_bios();
    skeleton_.reset(block_probes__open());
    if (!skeleton_) {
        refuse_loading(errno);
    }
    const auto disk = options.disk.value_or(DeviceNumber{});
    skeleton_->bss->only_major = disk.major_number;
    skeleton_->bss->only_minor = disk.minor_number;
    skeleton_->bss->stream_completions = options.stream_completions;
    bpf_map__set_max_entries(skeleton_->maps.completions,
                             options.stream_completions ? ring_bytes : getpagesize());
    if (sees_tag_waits_) {
        bpf_program__set_autoload(skeleton_->progs.wfq_insert, false);
        bpf_map__set_max_entries(skeleton_->maps.insertions, 1);
    }
    if (block_probes__load(skeleton_.get()) != 0 || block_probes__attach(skeleton_.get()) != 0) {
        refuse_loading(errno);
    }
    spills_.reset(
        ring_buffer__new(bpf_map__fd(skeleton_->maps.spills), count_spill, &spilt_, nullptr));
    if (!spills_) {
        refuse_loading(errno);
    }
    const int cpus = libbpf_num_possible_cpus();
    if (cpus < 0) {
        throw SystemError("count the CPUs", -cpus);
    }
    by_cpu_.resize(cpus);
    if (options.stream_completions) {
        ring_.reset(ring_buffer__new(bpf_map__fd(skeleton_->maps.completions), keep_completion,
                                     &taken_, nullptr));
        if (!ring_) {
            refuse_loading(errno);
        }
    }
}

Snapshot Probes::snapshot() const {
    Snapshot all;
    for (const auto& source : sources()) {
        if (const auto found = traffic(source)) {
            all.emplace(source, *found);
        }
    }
    return all;
}

std::vector<Source> Probes::sources() const {
    const int map = bpf_map__fd(skeleton_->maps.traffic);
    std::vector<Source> found;
    probe_source key{};
    while (bpf_map_get_next_key(map, found.empty() ? nullptr : &key, &key) == 0) {
        found.push_back(source_of(key));
    }
    ring_buffer__consume(spills_.get());
    for (const auto& [source, sum] : spilt_) {
        found.push_back(source);
    }
    std::sort(found.begin(), found.end());
    found.erase(std::unique(found.begin(), found.end()), found.end());
    return found;
}

std::optional<Traffic> Probes::traffic(const Source& source) const {
    const auto key = key_of(source);
    ring_buffer__consume(spills_.get());
    const auto spilt = spilt_.find(source);
    Traffic sum = spilt == spilt_.end() ? Traffic{} : traffic_of(spilt->second);
    if (bpf_map_lookup_elem(bpf_map__fd(skeleton_->maps.traffic), &key, by_cpu_.data()) != 0) {
        return spilt == spilt_.end() ? std::nullopt : std::optional{sum};
    }
    for (const auto& raw : by_cpu_) {
        sum += traffic_of(raw);
    }
    return sum;
}

void Probes::forget(const Source& source) {
    const auto key = key_of(source);
    bpf_map_delete_elem(bpf_map__fd(skeleton_->maps.traffic), &key);
    spilt_.erase(source);
}

std::vector<Completion> Probes::take_completions() {
    if (ring_) {
        ring_buffer__consume(ring_.get());
    }
    // CPUs stamp the time before they take their place in the ring.
    std::stable_sort(taken_.begin(), taken_.end(),
                     [](const Completion& a, const Completion& b) { return a.time < b.time; });
    return std::exchange(taken_, {});
}

Dropped Probes::dropped() const {
    return {skeleton_->bss->dropped_uncounted + skipped_runs(skeleton_->progs.wfq_complete),
            skeleton_->bss->dropped_untimed, skeleton_->bss->dropped_completions};
}

}  // namespace wfq::probes
