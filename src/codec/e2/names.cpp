#include <algorithm>
#include <array>

#include "haligate/codec/e2.hpp"

namespace haligate::e2 {

bool is_id(std::string_view text) {
    return !text.empty() && text.size() <= longest_id &&
           std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~'; });
}

std::string_view name_of(RequestType type) {
    static constexpr std::array names{"initial", "updated", "updated_or_last_known", "test"};
    return names.at(static_cast<std::size_t>(type));
}

std::string_view name_of(Result result) {
    static constexpr std::array names{"initial",      "updated",    "last_known", "not_available",
                                      "disconnected", "handed_off", "inactive",   "unresponsive",
                                      "refused",      "test"};
    return names.at(static_cast<std::size_t>(result));
}

std::string_view name_of(Error error) {
    switch (error) {
        case Error::system_failure:
            return "SystemFailure";
        case Error::unauthorized_request:
            return "UnauthorizedRequest";
        case Error::unexpected_data_value:
            return "UnexpectedDataValue";
        case Error::unrecognized_key:
            return "UnrecognizedKey";
    }
    return "unknown error";
}

std::string_view name_of(Reject problem) {
    switch (problem) {
        case Reject::unknown_component_type:
            return "unknown component type";
        case Reject::incorrect_component_portion:
            return "incorrect component portion";
        case Reject::badly_structured_component_portion:
            return "badly structured component portion";
        case Reject::duplicate_invoke_id:
            return "duplicate invoke id";
        case Reject::unknown_operation:
            return "unknown operation";
        case Reject::incorrect_parameter:
            return "incorrect parameter";
    }
    return "unknown problem";
}

std::string_view name_of(Abort cause) {
    switch (cause) {
        case Abort::by_user:
            return "ended by the application";
        case Abort::unknown_package_type:
            return "unknown package type";
        case Abort::incorrect_transaction_portion:
            return "incorrect transaction portion";
        case Abort::badly_structured_transaction_portion:
            return "badly structured transaction portion";
        case Abort::unassigned_transaction_id:
            return "unassigned transaction id";
        case Abort::no_resources:
            return "no resources";
    }
    return "unknown cause";
}

}  // namespace haligate::e2
