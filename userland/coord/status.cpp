// SPDX-License-Identifier: MIT
#include "coord/status.hpp"

#include "system/file.hpp"
#include "system/signals.hpp"
#include "system/table.hpp"
#include "system/text.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace wfq::coord {
namespace {

class Refused : public Error {
public:
    using Error::Error;
};

class Query {
public:
    explicit Query(const Address& server) : name_("the coordinator at " + to_string(server)) {
        const Endpoint endpoint = Endpoint::resolve(server);
        socket_.reset(socket(endpoint.storage.ss_family, SOCK_STREAM | SOCK_CLOEXEC, 0));
        const timeval limit{patience.count(), 0};
        if (!socket_ ||
            setsockopt(socket_.get(), SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit) != 0 ||
            connect(socket_.get(), endpoint.data(), endpoint.size) != 0) {
            const int code = errno == EINPROGRESS ? ETIMEDOUT : errno;
            throw SystemError("reach " + name_, code,
                              "start `wfq-coord serve`, or give its address with --server");
        }
    }

    /// A failure shows in the answer, which may say why.
    void send(const protocol::Encoded& message) {
        ::send(socket_.get(), message.bytes().data(), message.bytes().size(), MSG_NOSIGNAL);
    }

    template <typename Message>
    Message receive() {
        const protocol::Frame frame = next_frame();
        if (const auto refusal = frame.as<protocol::Refusal>()) {
            throw Refused(fmt::format("{} refused: {}", name_, refusal->reason));
        }
        const auto message = frame.as<Message>();
        if (!message) {
            throw Error(name_ + " does not speak this protocol", "check the address");
        }
        return *message;
    }

private:
    static constexpr std::chrono::seconds patience{5};

    protocol::Frame next_frame() {
        for (;;) {
            if (const auto frame = inbox_.take()) {
                return *frame;
            }
            const Duration left = deadline_ - std::chrono::steady_clock::now();
            const ssize_t got = left > Duration{} && wait_readable({socket_.get()}, left)
                                    ? recv(socket_.get(), inbox_.space(), inbox_.room(), 0)
                                    : -1;
            if (got <= 0) {
                throw Error(name_ + " did not answer", "check that it is running and not stopped");
            }
            inbox_.received(static_cast<std::size_t>(got));
        }
    }

    std::string name_;
    FileDescriptor socket_;
    protocol::Inbox inbox_;
    std::chrono::steady_clock::time_point deadline_ = std::chrono::steady_clock::now() + patience;
};

Rate mean_rate(const JobStatus& job) {
    return Bytes{job.read_bytes + job.written_bytes} / Duration(job.elapsed_ns);
}

Duration mean_wait(const JobStatus& job) {
    return Duration(job.requests == 0 ? 0 : job.total_wait_ns / job.requests);
}

Status query_in_version(const Address& server, const std::string& token, protocol::Number version) {
    Query query(server);
    query.send(
        protocol::Encoded(protocol::Hello{.preamble = {.version = version}, .token = token}));
    query.receive<protocol::Welcome>();
    query.send(protocol::Encoded(protocol::StatusQuery{}));
    Status status{query.receive<decltype(Status::server)>(), {}};
    while (status.jobs.size() < std::min<protocol::Number>(status.server.jobs, max_jobs)) {
        using Details = decltype(JobStatus::details);
        JobStatus& job = status.jobs.emplace_back(query.receive<JobStatus>());
        job.details = version >= Details::since_version ? query.receive<Details>()
                                                        : Details{.weight_source = "client"};
    }
    return status;
}

}  // namespace

Status query_status(const Address& server, const std::string& token) {
    try {
        return query_in_version(server, token, protocol::version);
    } catch (const Refused&) {
        return query_in_version(server, token, protocol::oldest_version);
    }
}

std::string to_json(const Status& status) {
    using Json = nlohmann::ordered_json;
    Json json;
    json["version"] = 1;
    json["policy"] = status.server.policy;
    json["mode"] = status.server.mode;
    json["depth"] = status.server.depth;
    json["bandwidth_bytes_per_second"] = status.server.bandwidth;
    json["waiting"] = status.server.waiting;
    json["in_flight"] = status.server.in_flight;
    json["jobs"] = Json::array();
    for (const JobStatus& job : status.jobs) {
        Json& row = json["jobs"].emplace_back();
        row["name"] = job.name;
        row["weight"] = job.weight;
        row["period_seconds"] = to_seconds(Duration(job.period_ns));
        row["clients"] = job.clients;
        row["requests"] = job.requests;
        row["read_bytes"] = job.read_bytes;
        row["written_bytes"] = job.written_bytes;
        row["elapsed_seconds"] = to_seconds(Duration(job.elapsed_ns));
        row["mean_bytes_per_second"] = mean_rate(job).bytes_per_second;
        row["recent_bytes_per_second"] = job.recent_bytes_per_second;
        row["total_wait_seconds"] = to_seconds(Duration(job.total_wait_ns));
        row["mean_wait_seconds"] = to_seconds(mean_wait(job));
        row["longest_wait_seconds"] = to_seconds(Duration(job.longest_wait_ns));
        row["expired_leases"] = job.expired_leases;
        row["class"] = job.details.job_class;
        row["weight_source"] = job.details.weight_source;
        row["unseen_read_bytes"] = job.details.unseen_read_bytes;
        row["unseen_written_bytes"] = job.details.unseen_written_bytes;
    }
    return json.dump(2, ' ', true, Json::error_handler_t::replace) + "\n";
}

std::string to_table(const Status& status) {
    const auto rate = [](protocol::Number bytes) {
        return to_string(Rate{static_cast<double>(bytes)});
    };
    Table table({{"JOB", Table::Align::left},
                 {"WEIGHT"},
                 {"CLIENTS"},
                 {"READ"},
                 {"WRITTEN"},
                 {"NOW"},
                 {"MEAN"},
                 {"WAIT"},
                 {"LONGEST"},
                 {"EXPIRED"},
                 {"UNSEEN"},
                 {"CLASS", Table::Align::left}});
    for (const JobStatus& job : status.jobs) {
        table.add(
            {job.name, std::to_string(job.weight), std::to_string(job.clients),
             to_string(Bytes{job.read_bytes}), to_string(Bytes{job.written_bytes}),
             rate(job.recent_bytes_per_second), to_string(mean_rate(job)),
             to_string(mean_wait(job)), to_string(Duration(job.longest_wait_ns)),
             std::to_string(job.expired_leases),
             to_string(Bytes{job.details.unseen_read_bytes + job.details.unseen_written_bytes}),
             job.details.job_class});
    }
    const auto& server = status.server;
    return fmt::format("{} in {} mode, depth {}, storage at {}: {} waiting, {} in flight\n{}",
                       printable(server.policy), printable(server.mode), server.depth,
                       rate(server.bandwidth), server.waiting, server.in_flight,
                       status.jobs.empty() ? "No jobs yet.\n" : table.text());
}

}  // namespace wfq::coord
