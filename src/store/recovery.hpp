#pragma once

#include <vector>

#include "store/home.hpp"

/// What a gateway does about files of its data folder that are damaged or gone.
namespace haligate::store {

/// Those that a gateway keeps in files.
std::vector<const Schema*> local_stores(const Home& home);

/// Reads every page, or only the first row of each table. Throws Damaged.
void verify(Database& file, const std::string& path, bool reads_all);

/// For a gateway that is about to open its stores. A damaged file whose contents last only hours is moved
/// aside, and what can be read of it is kept, so that new calls can be taken. That, and any file that has
/// gone since the last run, is noted in a loss_file(). Throws NewerFormat.
void recover_folder(const Home& home);

/// A store of lasting data that the folder has lost, and that an earlier backup may hold. Null if there is
/// none.
const Schema* lost_store(const Home& home);

}  // namespace haligate::store
