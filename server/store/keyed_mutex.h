#pragma once

#include <condition_variable>
#include <mutex>
#include <set>
#include <string>
#include <utility>

namespace sapwood {

// A mutex for every string, which takes memory only while it is held.
class KeyedMutex {
 public:
  class Lock {
   public:
    Lock(KeyedMutex& owner, std::string key) : owner_(owner), key_(std::move(key)) {
      std::unique_lock lock(owner_.mutex_);
      owner_.released_.wait(lock, [this] { return owner_.held_.insert(key_).second; });
    }
    ~Lock() {
      const std::lock_guard lock(owner_.mutex_);
      owner_.held_.erase(key_);
      owner_.released_.notify_all();
    }
    Lock(const Lock&) = delete;
    Lock& operator=(const Lock&) = delete;

   private:
    KeyedMutex& owner_;
    const std::string key_;
  };

 private:
  std::mutex mutex_;
  std::condition_variable released_;
  std::set<std::string> held_;  // Guarded by mutex_.
};

}  // namespace sapwood
