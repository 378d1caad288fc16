#pragma once

#include "store/home.hpp"

namespace haligate::store {

/// Home::open() for a store that a gateway can answer PSAPs without. A file that cannot be opened fails each
/// use instead, and is tried again by the next, as PostgreSQL is. Throws NewerFormat.
Database open_when_possible(const Home& home, const Schema& schema, const Access& access = {});

}  // namespace haligate::store
