// SPDX-License-Identifier: MIT
#pragma once

#include "spread/database.hpp"

/// The catalog's tables, and the way to them from every earlier version.
namespace wfq::spread::schema {

inline constexpr int version = 2;

/// Belongs in a transaction.
void create(Database& database);
/// Throws for a later version than this code knows.
bool is_outdated(const Database& database);
/// Brings an outdated catalog up to date in one step; a read-only one, in memory.
void upgrade(Database& database);

}  // namespace wfq::spread::schema
