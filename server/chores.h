// What the server does between calls.
#pragma once

#include <list>

#include "server/options.h"
#include "server/periodic.h"

namespace sapwood {

class Api;
class MemoryGuard;
class Store;
class Tokens;

// Each chore has a thread, so that a slow one delays no other. The arguments outlive this; `store`
// may be null.
class Chores {
 public:
  Chores(const ServerOptions& options, Api& api, Store* store, Tokens& tokens, MemoryGuard& memory);
  ~Chores();
  Chores(const Chores&) = delete;
  Chores& operator=(const Chores&) = delete;

 private:
  Store* const store_;
  const bool is_private_;
  std::list<Periodic> running_;
};

}  // namespace sapwood
