#include <map>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "haligate/codec/json.hpp"
#include "tabular/source.hpp"

namespace haligate::tabular {
namespace {

/// Cuts the text of each feature out of a FeatureCollection, an array or a sequence of features, so that a
/// large file is never parsed whole.
class FeatureTexts {
public:
    FeatureTexts(const Input& input, bool with_geometry)
        : text_(input), longest_(longest_row * (with_geometry ? 128 : 1)) {}

    /// Empty at the end.
    std::string_view next() {
        feature_.clear();
        while (!unread_.empty() || !(unread_ = text_.next_block()).empty()) {
            const char c = unread_.front();
            unread_.remove_prefix(1);
            if (ends_feature(c)) {
                ++count_;
                return feature_;
            }
            if (feature_.size() > longest_) {
                throw BadInput(fmt::format("feature {} is longer than {} MB{}", count_ + 1,
                                           longest_ / longest_row,
                                           longest_ == longest_row ? ", so it is no point" : ""));
            }
        }
        if (depth_ > 0) {
            throw BadInput(fmt::format("the GeoJSON is cut short after feature {}", count_));
        }
        return {};
    }

    std::size_t count() const { return count_; }
    double progress() const { return text_.progress(); }

private:
    bool ends_feature(char c) {
        if (!feature_.empty() || (c == '{' && !in_string_ && depth_ == feature_depth_)) {
            feature_ += c;
        }
        if (in_string_) {
            take_in_string(c);
        } else if (c == '"') {
            in_string_ = true;
            last_string_.clear();
        } else if (c == '{' || c == '[') {
            if (c == '[' && (depth_ == 0 || (depth_ == 1 && last_string_ == "features"))) {
                feature_depth_ = depth_ + 1;
                feature_.clear();
            }
            ++depth_;
        } else if ((c == '}' || c == ']') && depth_ > 0) {
            if (--depth_ < feature_depth_) {
                feature_depth_ = 0;
            }
            return depth_ == feature_depth_ && !feature_.empty();
        }
        return false;
    }

    void take_in_string(char c) {
        in_string_ = is_escaped_ || c != '"';
        is_escaped_ = !is_escaped_ && c == '\\';
        if (in_string_ && last_string_.size() <= std::string_view("features").size()) {
            last_string_ += c;
        }
    }

    TextStream text_;
    std::size_t longest_;
    std::string_view unread_;
    std::string feature_;
    std::string last_string_;
    std::size_t count_ = 0;
    std::size_t depth_ = 0;
    std::size_t feature_depth_ = 0;
    bool in_string_ = false;
    bool is_escaped_ = false;
};

/// A plain object, such as a row of a JSON export, is its own properties.
const json::Object& properties_of(const json::Value& feature) {
    const bool is_feature = feature["properties"].is_object() || feature["geometry"].is_object();
    return (is_feature ? feature["properties"] : feature).members();
}

struct Headings {
    std::vector<std::string> names{"longitude", "latitude"};
    std::map<std::string, std::size_t> column_by_key{{"longitude", 0}, {"latitude", 1}};
    /// If so, it is the first column, in place of those two.
    bool has_geometry = false;
};

/// Any feature may bring a new property, so this reads the whole file.
Headings gather_headings(const Input& input, bool with_geometry) {
    const std::string geometry(geometry_column);
    Headings headings = with_geometry ? Headings{{geometry}, {{geometry, 0}}, true} : Headings();
    FeatureTexts texts(input, with_geometry);
    for (std::string_view text = texts.next(); !text.empty(); text = texts.next()) {
        json::Value feature;
        try {
            feature = json::parse(text);
        } catch (const BadInput&) {
            continue;  // it is refused when its turn comes
        }
        for (const auto& [name, value] : properties_of(feature)) {
            if (headings.names.size() < most_columns &&
                headings.column_by_key.try_emplace(column_key(name), headings.names.size()).second) {
                headings.names.push_back(name);
            }
        }
    }
    return headings;
}

void read_position(const json::Value& geometry, Row& row) {
    if (geometry.is_null()) {
        return;
    }
    const json::Array& coordinates = geometry["coordinates"].items();
    const std::string type = geometry["type"].text();
    const bool is_lone_member = equals_ignoring_case(type, "MultiPoint") && coordinates.size() == 1;
    const json::Array& position = is_lone_member ? coordinates.front().items() : coordinates;
    if (!is_lone_member && !equals_ignoring_case(type, "Point")) {
        row.fault = fmt::format("its geometry is {}, not a Point", quote(type));
    } else if (position.size() >= 2) {
        row.cells[0] = position[0].text();
        row.cells[1] = position[1].text();
    }
}

class GeoJsonSource : public Source {
public:
    GeoJsonSource(const Input& input, Headings headings)
        : texts_(input, headings.has_geometry), headings_(std::move(headings)) {}

    bool next(Row& row) override {
        row.fault.clear();
        if (std::exchange(is_header_due_, false)) {
            row.number = 0;
            row.cells = headings_.names;
            return true;
        }
        const std::string_view text = texts_.next();
        if (text.empty()) {
            return false;
        }
        row.number = texts_.count();
        row.cells.assign(headings_.names.size(), "");
        try {
            read_feature(json::parse(text), row);
        } catch (const BadInput& error) {
            row.fault = error.what();
        }
        return true;
    }

    double progress() const override { return texts_.progress(); }

private:
    void read_feature(const json::Value& feature, Row& row) const {
        for (const auto& [name, value] : properties_of(feature)) {
            const auto column = headings_.column_by_key.find(column_key(name));
            if (column != headings_.column_by_key.end() && !value.is_null()) {
                row.cells[column->second] =
                    value.is_text() || value.number() ? value.text() : json::write(value);
            }
        }
        if (const json::Value& geometry = feature["geometry"]; !headings_.has_geometry) {
            read_position(geometry, row);
        } else if (!geometry.is_null()) {
            row.cells[0] = json::write(geometry);
        }
    }

    FeatureTexts texts_;
    Headings headings_;
    bool is_header_due_ = true;
};

}  // namespace

std::vector<Reading> geojson_readings(const Input& input, bool with_geometry) {
    return {{"", [&input, headings = gather_headings(input, with_geometry)] {
                 return std::make_unique<GeoJsonSource>(input, headings);
             }}};
}

}  // namespace haligate::tabular
