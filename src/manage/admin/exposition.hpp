#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>

#include "haligate/base/time.hpp"

namespace haligate::manage {

/// Writes Prometheus's text format: begin a metric, then add its samples.
class Exposition {
public:
    using Labels = std::initializer_list<std::pair<std::string_view, std::string_view>>;

    static constexpr std::string_view media_type = "text/plain; version=0.0.4; charset=utf-8";

    Exposition& counter(std::string_view name, std::string_view help) { return begin(name, "counter", help); }
    Exposition& gauge(std::string_view name, std::string_view help) { return begin(name, "gauge", help); }
    Exposition& histogram(std::string_view name, std::string_view help) {
        return begin(name, "histogram", help);
    }

    /// A length of time is written in seconds. `suffix` is for a histogram's "_bucket", "_sum" and "_count".
    template <typename Number>
    void add(Labels labels, Number value, std::string_view suffix = "") {
        if constexpr (std::is_arithmetic_v<Number>) {
            write(labels, static_cast<double>(value), suffix);
        } else {
            write(labels, std::chrono::duration<double>(value).count(), suffix);
        }
    }

    std::string finish() { return std::move(text_); }

private:
    Exposition& begin(std::string_view name, std::string_view type, std::string_view help);
    void write(Labels labels, double value, std::string_view suffix);

    std::string name_;
    std::string text_;
};

}  // namespace haligate::manage
