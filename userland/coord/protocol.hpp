// SPDX-License-Identifier: MIT
// The coordinator's messages, as Documentation/coordinator.md specifies them. The preloaded client
// shares this file, so nothing in it allocates, throws or needs the C++ run-time library.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string_view>

namespace wfq::coord::protocol {

using Number = std::uint64_t;
using Text = std::string_view;

inline constexpr Number magic = 0x44524f4f43514657;  // "WFQCOORD"
inline constexpr Number version = 2;
inline constexpr Number oldest_version = 1;
inline constexpr std::size_t header_bytes = 4;
inline constexpr std::size_t max_body_bytes = 508;
inline constexpr std::size_t max_name_bytes = 128;
inline constexpr std::size_t max_class_bytes = 64;
inline constexpr std::size_t max_token_bytes = 256;
/// No system call moves more.
inline constexpr Number max_length = Number{1} << 31U;

/// The start of a Hello, which is the same in every version.
struct Preamble {
    static constexpr Number type = 1;
    Number magic = protocol::magic;
    Number version = protocol::version;
    void fields(auto& visit) { visit(magic, version); }
};

/// With no job, it opens a connection that can only ask for the status.
struct Hello {
    static constexpr Number type = Preamble::type;
    Preamble preamble{};
    Number weight = 0;
    Number period_ns = 0;  ///< 0 leaves it to the server to learn
    Text job{};
    Text token{};
    Text job_class{};  ///< since version 2
    void fields(auto& visit) {
        preamble.fields(visit);
        visit(weight, period_ns, job, token);
        if (preamble.version >= 2) {
            visit(job_class);
        }
    }
};

struct Refusal {
    static constexpr Number type = 3;
    Text reason;
    void fields(auto& visit) { visit(reason); }
};

struct Ask {
    static constexpr Number type = 4;
    Number file = 0;
    Number offset = 0;
    Number length = 0;
    Number is_write = 0;
    void fields(auto& visit) { visit(file, offset, length, is_write); }
};

/// Ends the client's grant, if it has one, and counts the bytes moved since its last report.
struct Done {
    static constexpr Number type = 7;
    Number read_bytes = 0;
    Number written_bytes = 0;
    void fields(auto& visit) { visit(read_bytes, written_bytes); }
};

/// Counts bytes that the process has moved without the client, since its last such report.
struct Unseen {
    static constexpr Number type = 11;
    static constexpr Number since_version = 2;
    Number read_bytes = 0;
    Number written_bytes = 0;
    void fields(auto& visit) { visit(read_bytes, written_bytes); }
};

template <Number Type>
struct Bare {
    static constexpr Number type = Type;  // NOLINT(bugprone-dynamic-static-initializers)
    void fields(auto& /*visit*/) {}
};
using Welcome = Bare<2>;
using Grant = Bare<5>;
using KeepWaiting = Bare<6>;
using StatusQuery = Bare<8>;

/// Followed by a JobStatus for each job.
template <typename String>
struct ServerStatus {
    static constexpr Number type = 9;
    String policy{};
    String mode{};
    Number depth = 0;
    Number bandwidth = 0;
    Number waiting = 0;
    Number in_flight = 0;
    Number jobs = 0;
    void fields(auto& visit) { visit(policy, mode, depth, bandwidth, waiting, in_flight, jobs); }
};

template <typename String>
struct JobStatus {
    static constexpr Number type = 10;
    String name{};
    Number weight = 0;
    Number period_ns = 0;
    Number clients = 0;
    Number requests = 0;
    Number read_bytes = 0;
    Number written_bytes = 0;
    Number elapsed_ns = 0;  ///< from its first request to its last report
    Number recent_bytes_per_second = 0;
    Number total_wait_ns = 0;
    Number longest_wait_ns = 0;
    Number expired_leases = 0;
    void fields(auto& visit) {
        visit(name, weight, period_ns, clients, requests, read_bytes, written_bytes, elapsed_ns,
              recent_bytes_per_second, total_wait_ns, longest_wait_ns, expired_leases);
    }
};

/// Follows each JobStatus.
template <typename String>
struct JobDetails {
    static constexpr Number type = 12;
    static constexpr Number since_version = 2;
    String job_class{};
    String weight_source{};
    Number unseen_read_bytes = 0;
    Number unseen_written_bytes = 0;
    void fields(auto& visit) {
        visit(job_class, weight_source, unseen_read_bytes, unseen_written_bytes);
    }
};

/// One message as bytes. Text that would not fit is cut short.
class Encoded {
public:
    template <typename Message>
    explicit Encoded(Message message) {
        message.fields(*this);
        store(0, Message::type, 2);
        store(2, size_ - header_bytes, 2);
    }

    [[nodiscard]] Text bytes() const { return {bytes_.data(), size_}; }
    void operator()(const auto&... fields) { (append(fields), ...); }

private:
    void store(std::size_t at, Number value, std::size_t width) {
        for (std::size_t index = 0; index < width; ++index) {
            bytes_[at + index] = static_cast<char>(value >> 8 * index);
        }
    }

    void append(Number value, std::size_t width = 8) {
        if (size_ + width <= bytes_.size()) {
            store(size_, value, width);
            size_ += width;
        }
    }

    void append(Text text) {
        const std::size_t room = bytes_.size() - size_ < 2 ? 0 : bytes_.size() - size_ - 2;
        const std::size_t length = text.size() < room ? text.size() : room;
        append(length, 2);
        for (std::size_t index = 0; index < length; ++index) {
            bytes_[size_++] = text[index];
        }
    }

    std::array<char, header_bytes + max_body_bytes> bytes_;
    std::size_t size_ = header_bytes;
};

/// Takes fields off the front of some bytes.
class Reader {
public:
    explicit Reader(Text bytes) : rest_(bytes) {}

    void operator()(auto&... fields) { (take(fields), ...); }
    [[nodiscard]] bool ran_short() const { return ran_short_; }
    [[nodiscard]] Text rest() const { return rest_; }

    Number number(std::size_t width) {
        Number value = 0;
        const Text bytes = text(width);
        for (std::size_t index = 0; index < bytes.size(); ++index) {
            value |= Number{static_cast<unsigned char>(bytes[index])} << 8 * index;
        }
        return value;
    }

    Text text(std::size_t length) {
        ran_short_ = ran_short_ || length > rest_.size();
        const Text taken(rest_.data(), ran_short_ ? 0 : length);
        rest_.remove_prefix(taken.size());
        return taken;
    }

private:
    void take(Number& field) { field = number(8); }
    void take(auto& field) { field = text(number(2)); }

    Text rest_;
    bool ran_short_ = false;
};

struct Frame {
    Number type = 0;
    Text body;

    /// None unless the frame is exactly such a message. Its Text points into the frame.
    template <typename Message>
    [[nodiscard]] std::optional<Message> as() const {
        Message message{};
        Reader reader(body);
        message.fields(reader);
        if (type != Message::type || reader.ran_short() || !reader.rest().empty()) {
            return std::nullopt;
        }
        return message;
    }
};

/// Cuts a stream into frames.
class Inbox {
public:
    /// Where to receive. Calling it invalidates the frames taken so far.
    char* space() {
        std::memmove(bytes_.data(), bytes_.data() + begin_, end_ - begin_);
        end_ -= begin_;
        begin_ = 0;
        return bytes_.data() + end_;
    }
    [[nodiscard]] std::size_t room() const { return bytes_.size() - (end_ - begin_); }
    void received(std::size_t count) { end_ += count; }

    /// None until a whole one has come. A frame past the limit is given type 0, which nothing has.
    std::optional<Frame> take() {
        Reader reader({bytes_.data() + begin_, end_ - begin_});
        const Number type = reader.number(2);
        const Number length = reader.number(2);
        if (length > max_body_bytes) {
            return Frame{};
        }
        const Text body = reader.text(length);
        if (reader.ran_short()) {
            return std::nullopt;
        }
        begin_ += header_bytes + length;
        return Frame{type, body};
    }

private:
    std::array<char, header_bytes + max_body_bytes> bytes_{};
    std::size_t begin_ = 0;
    std::size_t end_ = 0;
};

}  // namespace wfq::coord::protocol
