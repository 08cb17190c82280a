// SPDX-License-Identifier: MIT
#include "coord/launch.hpp"

#include "coord/environment.hpp"
#include "coord/executable.hpp"
#include "coord/job.hpp"
#include "system/file.hpp"
#include "system/text.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <random>

namespace wfq::coord {
namespace {

namespace fs = std::filesystem;

std::string variable_or(const char* name, const std::string& otherwise) {
    const char* const value = std::getenv(name);
    return value != nullptr && *value != 0 ? value : otherwise;
}

std::string default_job_name(const std::string& program) {
    std::array<char, HOST_NAME_MAX + 1> host{};
    gethostname(host.data(), host.size() - 1);
    const std::string batch_job = variable_or("SLURM_JOB_ID", variable_or("PBS_JOBID", ""));
    std::string name =
        batch_job.empty()
            ? fmt::format("{}.{}@{}", fs::path(program).filename().string().substr(0, 40), getpid(),
                          host.data())
            : batch_job.substr(0, protocol::max_name_bytes);
    std::replace_if(
        name.begin(), name.end(), [](char letter) { return letter < ' ' || letter > '~'; }, '_');
    return name;
}

std::string preload_list() {
    const std::string client = companion_file("libwfq-coord.so");
    if (client.find_first_of(" :") != std::string::npos) {
        throw Error(client + " cannot be preloaded",
                    "install wfq at a path with no space or colon");
    }
    std::string earlier = variable_or("LD_PRELOAD", "");
    if (earlier.find(client) != std::string::npos) {
        return earlier;
    }
    return earlier.empty() ? client : earlier + ":" + client;
}

/// AddressSanitizer would otherwise refuse to start behind the client.
std::string sanitizer_options() {
    const std::string earlier = variable_or("ASAN_OPTIONS", "");
    const std::string option = "verify_asan_link_order=0";
    return earlier.ends_with(option) ? earlier : earlier + (earlier.empty() ? "" : ":") + option;
}

std::vector<std::string> prefix_settings(const std::vector<fs::path>& prefixes) {
    if (prefixes.size() > environment::most_prefixes) {
        throw Error(fmt::format("there are more than {} paths", environment::most_prefixes),
                    "give a folder above several of them");
    }
    std::vector<std::string> settings;
    const auto add = [&](const std::string& value) {
        const std::string number = settings.empty() ? "" : std::to_string(settings.size() + 1);
        settings.push_back(fmt::format("{}{}={}", environment::prefix, number, value));
    };
    for (const fs::path& prefix : prefixes) {
        std::error_code failure;
        // The client compares it with the kernel's names for open files, which have no links.
        add(fs::canonical(prefix, failure));
        if (failure) {
            throw Error(fmt::format("cannot use {}: {}", prefix.string(), failure.message()),
                        "give --path the shared file system's mount point, or a folder in it");
        }
    }
    // An outer launch may have had more.
    add("");
    return settings;
}

fs::path unguessable_outage_file() {
    std::random_device random;
    return fs::absolute(variable_or("TMPDIR", "/tmp")) /
           fmt::format("wfq-coord-outage-{:08x}{:08x}{:08x}", random(), random(), random());
}

}  // namespace

fs::path companion_file(const std::string& name) {
    fs::path file =
        fs::read_symlink("/proc/self/exe").parent_path().parent_path() / "lib/wfq" / name;
    if (!is_present(file)) {
        throw Error(file.string() + " is missing", "build or install the whole of wfq");
    }
    return file;
}

std::vector<std::string> client_environment(const Launch& launch, const std::string& program) {
    const std::string job = launch.job.empty() ? default_job_name(program) : launch.job;
    check_job_name(job);
    const std::string job_class =
        launch.job_class.empty() ? variable_or("SLURM_JOB_QOS", "") : launch.job_class;
    check_class_name(job_class);
    std::vector<std::string> settings = prefix_settings(launch.prefixes);
    Address server;
    try {
        server = Endpoint::resolve(launch.server).numeric();
    } catch (const Error& error) {
        throw UnknownServer(error.what());
    }
    const auto set = [](const char* name, const auto& value) {
        return fmt::format("{}={}", name, value);
    };
    settings.insert(settings.end(),
                    {set("LD_PRELOAD", preload_list()), set("ASAN_OPTIONS", sanitizer_options()),
                     set(environment::host, server.host), set(environment::port, server.port),
                     set(environment::job, job), set(environment::job_class, job_class),
                     set(environment::warns_of_unseen, launch.warns_of_unseen ? 1 : 0),
                     set(environment::weight, launch.weight.value()),
                     set(environment::period_ns, launch.period.count()),
                     set(environment::timeout_ns, launch.timeout.count()),
                     set(environment::token, launch.token),
                     set(environment::outage_file, unguessable_outage_file().string())});
    return settings;
}

std::string slurm_task_prolog(const Launch& launch) {
    if (variable_or("SLURM_JOB_ID", "").empty()) {
        throw Error("SLURM_JOB_ID is not set", "let Slurm run this, as its TaskProlog");
    }
    std::string lines;
    for (const std::string& setting : client_environment(launch, {})) {
        if (setting.find('\n') != std::string::npos) {
            throw Error("Slurm cannot set " + setting, "take the line break out of it");
        }
        lines += "export " + setting + "\n";
    }
    return lines;
}

void execute(const Launch& launch, const std::vector<std::string>& command) {
    std::vector<std::string> settings;
    try {
        settings = client_environment(launch, command.front());
    } catch (const UnknownServer& error) {
        fmt::print(stderr, "wfq: {}; the job goes on uncoordinated\n", printable(error.what()));
    }
    if (is_static_program(command.front())) {
        fmt::print(stderr, "wfq: {} is linked statically, so the coordinator cannot see its I/O\n",
                   printable(command.front()));
    }
    for (const std::string& setting : settings) {
        const std::size_t equals = setting.find('=');
        setenv(setting.substr(0, equals).c_str(), setting.c_str() + equals + 1, 1);
    }
    std::vector<char*> arguments(command.size() + 1);
    std::transform(command.begin(), command.end(), arguments.begin(),
                   [](const std::string& word) { return const_cast<char*>(word.c_str()); });
    execvp(arguments.front(), arguments.data());
    const int code = errno;
    throw SystemError("run " + command.front(), code, "check the command after --");
}

}  // namespace wfq::coord
