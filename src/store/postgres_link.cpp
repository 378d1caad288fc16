#include "store/postgres_link.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include <fmt/format.h>
#include <poll.h>

#include "haligate/base/unicode.hpp"

namespace haligate::store {
namespace {

using Clock = std::chrono::steady_clock;

/// ? and ?N become $N, counted as SQLite counts them.
std::string with_numbered_parameters(std::string_view sql) {
    std::string text;
    int highest = 0;
    bool is_quoted = false;
    for (std::size_t at = 0; at < sql.size(); ++at) {
        is_quoted = is_quoted != (sql[at] == '\'');
        if (sql[at] != '?' || is_quoted) {
            text += sql[at];
            continue;
        }
        int number = 0;
        for (; at + 1 < sql.size() && sql[at + 1] >= '0' && sql[at + 1] <= '9'; ++at) {
            number = number * 10 + (sql[at + 1] - '0');
        }
        number = number == 0 ? highest + 1 : number;
        highest = std::max(highest, number);
        text += '$' + std::to_string(number);
    }
    return text;
}

/// PostgreSQL refuses a NUL or bad UTF-8, and one such text must not fail a whole batch for ever.
std::string storable(std::string_view text) {
    std::string kept(text);
    if (std::ranges::all_of(text, [](char octet) { return static_cast<signed char>(octet) > 0; })) {
        return kept;
    }
    const bool is_valid = is_utf8(text);
    std::ranges::replace_if(
        kept, [&](char octet) { return octet == 0 || (!is_valid && static_cast<signed char>(octet) < 0); },
        '?');
    return kept;
}

/// Values as libpq takes them.
struct Parameters {
    explicit Parameters(Connection::Values values)
        : texts(values.size()), starts(values.size()), lengths(values.size()), formats(values.size()) {
        for (std::size_t index = 0; index < values.size(); ++index) {
            const Value& value = values[index];
            if (const auto* blob = std::get_if<Blob>(&value)) {
                starts[index] = blob->bytes.empty() ? "" : blob->bytes.data();
                lengths[index] = static_cast<int>(blob->bytes.size());
                formats[index] = 1;
            } else if (const auto* text = std::get_if<std::string_view>(&value)) {
                starts[index] = (texts[index] = storable(*text)).c_str();
            } else if (const auto* integer = std::get_if<std::int64_t>(&value)) {
                starts[index] = (texts[index] = std::to_string(*integer)).c_str();
            } else if (const auto* number = std::get_if<double>(&value)) {
                starts[index] = (texts[index] = fmt::to_string(*number)).c_str();
            }
        }
    }

    std::vector<std::string> texts;
    std::vector<const char*> starts;
    std::vector<int> lengths;
    std::vector<int> formats;
};

/// False if the time ran out.
bool await(std::span<pollfd> files, Clock::time_point deadline) {
    for (;;) {
        const auto left = std::chrono::ceil<Duration>(deadline - Clock::now()).count();
        const int ready = poll(files.data(), files.size(), static_cast<int>(std::max<std::int64_t>(left, 0)));
        if (ready >= 0 || errno != EINTR) {
            return ready > 0;
        }
    }
}

std::string_view field_of(const Result& result, int field) {
    const char* text = PQresultErrorField(result.get(), field);
    return text != nullptr ? text : "";
}

}  // namespace

Link::Link(Server& server, Duration patience)
    : server_(server), patience_(patience), handle_(server.connect()) {}

bool Link::is_alive() {
    // A server that stops sends its reason first, so the end may take a second read.
    while (handle_) {
        std::array<pollfd, 1> socket{{{PQsocket(handle_.get()), POLLIN, 0}}};
        if (!await(socket, {})) {
            return true;
        }
        if (PQconsumeInput(handle_.get()) == 0) {
            handle_.reset();
        }
    }
    return false;
}

void Link::lose(std::string_view cause) {
    const std::string message = fmt::format("{}: {}", server_.name(), clean_text(cause));
    handle_.reset();
    throw Unreachable(message);
}

void Link::count_sent(int status) {
    if (status == 0) {
        lose(handle_ ? PQerrorMessage(handle_.get()) : "the connection was lost");
    }
    ++sent_;
    ++unanswered_;
}

const std::string& Link::prepared(std::string_view sql) {
    if (const auto found = statements_.find(sql); found != statements_.end()) {
        return found->second.name;
    }
    Prepared statement{std::to_string(sent_), sent_};
    count_sent(PQsendPrepare(handle_.get(), statement.name.c_str(), with_numbered_parameters(sql).c_str(), 0,
                             nullptr));
    return statements_.emplace(sql, std::move(statement)).first->second.name;
}

void Link::send(std::string_view sql, Connection::Values values, bool recurs) {
    PQenterPipelineMode(handle_.get());
    const Parameters given(values);
    const auto count = static_cast<int>(values.size());
    if (recurs) {
        const std::string& name = prepared(sql);
        count_sent(PQsendQueryPrepared(handle_.get(), name.c_str(), count, given.starts.data(),
                                       given.lengths.data(), given.formats.data(), 0));
    } else {
        count_sent(PQsendQueryParams(handle_.get(), with_numbered_parameters(sql).c_str(), count, nullptr,
                                     given.starts.data(), given.lengths.data(), given.formats.data(), 0));
    }
}

Result Link::finish() {
    count_sent(PQpipelineSync(handle_.get()));
    return collect(true);
}

Result Link::run_script(const std::string& sql) {
    if (unanswered_ > 0) {
        finish();
    }
    count_sent(PQsendQuery(handle_.get(), sql.c_str()));
    return collect(false);
}

Result Link::next_result() {
    for (;;) {
        const int unsent = PQflush(handle_.get());
        if (unsent >= 0 && PQisBusy(handle_.get()) == 0 && PQstatus(handle_.get()) == CONNECTION_OK) {
            return Result(PQgetResult(handle_.get()));
        }
        std::array<pollfd, 1> socket{
            {{PQsocket(handle_.get()), static_cast<short>(unsent > 0 ? POLLIN | POLLOUT : POLLIN), 0}}};
        if (unsent < 0 || socket[0].fd < 0) {
            lose(PQerrorMessage(handle_.get()));
        }
        if (!await(socket, Clock::now() + patience_)) {
            const std::string cause = fmt::format("no answer within {} ms", patience_.count());
            server_.give_up(fmt::format("{}: {}", server_.name(), cause));
            lose(cause);
        }
        if (PQconsumeInput(handle_.get()) == 0) {
            lose(PQerrorMessage(handle_.get()));
        }
    }
}

Result Link::collect(bool is_pipelined) {
    std::uint64_t succeeded = sent_ - std::exchange(unanswered_, 0);
    Result last;
    Result failure;
    for (;;) {
        Result result = next_result();
        const ExecStatusType status = PQresultStatus(result.get());
        if (is_pipelined ? status == PGRES_PIPELINE_SYNC : !result) {
            break;
        }
        if (!result || failure) {
            continue;
        }
        if (status != PGRES_FATAL_ERROR) {
            last = std::move(result);
            ++succeeded;
            continue;
        }
        // The server is stopping, or has become a standby: another host may do.
        if (field_of(result, PG_DIAG_SEVERITY_NONLOCALIZED) != "ERROR" ||
            field_of(result, PG_DIAG_SQLSTATE) == "25006") {
            lose(PQresultErrorMessage(result.get()));
        }
        failure = std::move(result);
    }
    PQexitPipelineMode(handle_.get());
    if (failure) {
        std::erase_if(statements_, [&](const auto& entry) { return entry.second.message >= succeeded; });
        // Without the detail, which may quote a caller's number.
        throw StoreError(fmt::format("{}: {}", server_.name(), field_of(failure, PG_DIAG_MESSAGE_PRIMARY)));
    }
    return last;
}

std::vector<std::string> Link::notifications(Duration wait, int wake_fd) {
    const Clock::time_point deadline = Clock::now() + wait;
    std::vector<std::string> payloads;
    for (bool is_over = false;;) {
        if (!handle_ || PQconsumeInput(handle_.get()) == 0) {
            lose(handle_ ? PQerrorMessage(handle_.get()) : "the connection was lost");
        }
        while (PGnotify* notice = PQnotifies(handle_.get())) {
            payloads.emplace_back(notice->extra);
            PQfreemem(notice);
        }
        if (is_over || !payloads.empty()) {
            return payloads;
        }
        std::array<pollfd, 2> files{{{PQsocket(handle_.get()), POLLIN, 0}, {wake_fd, POLLIN, 0}}};
        is_over = !await(files, deadline) || files[1].revents != 0;
    }
}

}  // namespace haligate::store
