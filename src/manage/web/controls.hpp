#pragma once

#include <span>
#include <string>
#include <vector>

#include "base/counts.hpp"
#include "haligate/base/time.hpp"
#include "manage/web/form.hpp"
#include "manage/web/html.hpp"

/// The parts that pages are made of. A control takes its value and its error from the form.
namespace haligate::manage::web {

struct Field {
    /// Also its id.
    std::string_view name;
    std::string_view label;
    std::string_view hint;
    /// Of the six columns of a grid().
    int width = 6;
    /// More for its tag, such as ` autocomplete="username"`.
    Html attributes;
};

Html text_input(const Form& form, const Field& field);
/// This one never shows a value.
Html password_input(const Form& form, const Field& field);
/// For a message rather than prose: it keeps its lines.
Html text_area(const Form& form, const Field& field);
Html file_input(const Form& form, const Field& field);
/// Options are values with their labels. A value of the form's that is not among them is added.
Html select(const Form& form, const Field& field, Pairs options);
/// The first is chosen unless the form says otherwise.
Html radios(const Form& form, const Field& field, const Pairs& options);
Html checkboxes(const Form& form, const Field& field, const Pairs& options);
Html hidden(std::string_view name, std::string_view value);
Html grid(const Html& fields);
/// Folded away, unless `is_open`.
Html disclosure(std::string_view summary, bool is_open, const Html& content);

enum class Tone { plain, primary, good, warning, danger };

std::string_view class_of(Tone tone);

Html link(std::string_view target, const Html& label);
/// A link in a table's row, which tells a screen reader what it acts on.
Html row_action(std::string_view target, std::string_view verb, std::string_view subject);
Html link_button(std::string_view target, const Html& label, Tone tone = Tone::plain);
Html button(const Html& label, Tone tone = Tone::primary);
/// The row that ends a form, with a way out if `cancel` is given.
Html buttons(const Html& submit, std::string_view cancel = "");
Html badge(std::string_view label, Tone tone = Tone::plain);
Html notice(Tone tone, const Html& content);
Html card(std::string_view heading, const Html& content);
Html empty_state(std::string_view heading, const Html& advice, const Html& actions = {});
/// Terms and their values, less the empty ones.
Html facts(const std::vector<std::pair<std::string_view, Html>>& all);
/// One of the large numbers in a row of class "figures".
Html figure(std::size_t number, std::string_view label, Tone tone);
Html moment(Time time);

using Cells = std::vector<Html>;
/// On a narrow screen each row becomes a card. A last heading of "Actions" is for screen readers alone.
Html table(const std::vector<std::string_view>& headings, const std::vector<Cells>& rows);
/// A link whose target is empty is left out.
Html pager(const Html& summary, std::string_view previous, std::string_view next);

/// The page of a list that the form's `page` asks for.
class Slice {
public:
    Slice(const Form& form, std::size_t total, std::size_t page_size);

    std::size_t first() const { return first_; }
    std::size_t count() const { return count_; }
    template <typename Item>
    std::span<const Item> of(const std::vector<Item>& items) const {
        return std::span(items).subspan(first_, count_);
    }
    /// Nothing if there is only one page.
    Html pager(std::string_view path, Pairs query = {}) const;

private:
    std::size_t total_;
    std::size_t page_;
    std::size_t first_;
    std::size_t count_;
};

}  // namespace haligate::manage::web
