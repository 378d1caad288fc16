#pragma once

#include "manage/portal/pages.hpp"

/// What several of the portal's pages show or ask.
namespace haligate::manage::portal {

/// The point that the path names. Throws NotFound alike if there is none and if it is another owner's.
nead::Record point_of(const Context& context, const Visit& visit);
[[noreturn]] void refuse_unknown_point(std::string_view identity);

std::string path_of(Mac mac, std::string_view action = "");
std::string identity_of(const nead::Record& record);
Html link_to(const nead::Record& record);
std::string_view kind_name(Radio radio);
/// The address on one line, or the URI.
std::string location_of(const nead::Record& record);

/// Those that the user acts for, as options.
Pairs owner_options(const Context& context, const nead::User& user);
/// The form's owner, or else the user's only one. Otherwise the field has an error, and the name is empty.
std::string chosen_owner(Visit& visit);

/// How the form asks for the attributes of ATIS-0700028 Tables 7.6 and 7.7. Each goes by its PIDF-LO name.
enum class Group { street, more, inside };

Group group_of(CivicField field);
std::string_view label_of(CivicField field);
/// Every element, in the order of the form.
const std::vector<CivicField>& civic_fields();
Html civic_inputs(const Form& form, Group group);
/// Whether a field of the group has a value or an error.
bool is_in_use(const Form& form, Group group);

/// Renames fields such as "city" and "floor", which a script may send, to those of the form.
void use_form_names(Form& form, const address::ColumnNames& names);
CivicAddress read_civic(const Form& form);
Pairs civic_values(const CivicAddress& address);

/// Each element with its label, and a place type with its meaning.
std::vector<std::pair<std::string_view, std::string>> labelled_elements(const CivicAddress& address);

}  // namespace haligate::manage::portal
