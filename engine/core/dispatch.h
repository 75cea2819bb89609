// Kernels and their arrays on whichever back end is in use. Code that is written with these serves
// both: on the CPU, an array's place is the host's own memory and nothing is copied.
#pragma once

#include <cstring>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "engine/core/device.h"
#include "engine/core/executor.h"

namespace sapwood {

// For work that the CPU does in another order. There must be a device.
template <typename Kernel>
void RunOnDevice(size_t count, const Kernel& kernel) {
  if (count > 0) ActiveDevice()->Run(typeid(Kernel), &kernel, count);
}

// Every pointer in `kernel` is a place that one of the classes below gave.
template <typename Kernel>
void Dispatch(size_t count, const Kernel& kernel, size_t grain = 4096) {
  ActiveDevice() != nullptr ? RunOnDevice(count, kernel) : Launch(count, kernel, grain);
}

// Kernels whose call for an index needs only the earlier ones' calls for the same index. The CPU
// takes each range through them all, while it is in the cache.
template <typename Kernel>
void DispatchInTurn(size_t count, const std::vector<Kernel>& kernels, size_t grain) {
  if (ActiveDevice() != nullptr) {
    for (const Kernel& kernel : kernels) Dispatch(count, kernel);
    return;
  }
  ParallelRanges(count, grain, [&](size_t begin, size_t end) {
    for (const Kernel& kernel : kernels) RunVectorised(kernel, begin, end);
  });
}

// Independent tasks that dispatch kernels. A device takes them all from this thread.
template <typename Task>
void DispatchTasks(size_t count, const Task& task) {
  if (ActiveDevice() == nullptr) return ParallelFor(count, task);
  for (size_t i = 0; i < count; ++i) task(i);
}

// An array that only kernels use. It keeps its memory until it is asked for more.
template <typename T>
class Scratch {
 public:
  Device* device() const { return memory_.get_deleter().device; }
  T* data() const { return memory_.get(); }

  // The content is undefined once it has grown.
  T* Reserve(size_t count) {
    if (count <= capacity_) return data();
    const size_t wanted = capacity_ == 0 ? count : count + count / 4;
    memory_.reset();
    capacity_ = 0;
    memory_.reset(static_cast<T*>(device() != nullptr ? device()->Allocate(wanted * sizeof(T))
                                                      : ::operator new(wanted * sizeof(T))));
    capacity_ = wanted;
    return data();
  }

  T* Zeroed(size_t count) {
    void* memory = Reserve(count);
    if (count == 0) return data();
    device() != nullptr ? device()->Clear(memory, count * sizeof(T))
                        : static_cast<void>(std::memset(memory, 0, count * sizeof(T)));
    return data();
  }

 private:
  struct Release {
    Device* device;
    void operator()(void* memory) const {
      device != nullptr ? device->Free(memory) : ::operator delete(memory);
    }
  };

  std::unique_ptr<T, Release> memory_{nullptr, Release{ActiveDevice()}};
  size_t capacity_ = 0;
};

// The kernels' side of an array that the host owns. Each method takes the whole of that array.
template <typename T>
class Mirror {
 public:
  // Where kernels find it. Nothing is copied.
  template <typename Array>
  auto* Place(Array& host) {
    return copy_.device() == nullptr ? host.data() : copy_.Reserve(host.size());
  }

  // The same, once the kernels have the host's values, or those from `first` to `end`.
  template <typename Array>
  auto* Send(Array& host, size_t first = 0, size_t end = SIZE_MAX) {
    auto* place = Place(host);
    end = std::min(end, host.size());
    if (copy_.device() != nullptr && first < end)
      copy_.device()->Upload(copy_.data() + first, host.data() + first, (end - first) * sizeof(T));
    return place;
  }

  // Gives the host what the kernels wrote.
  template <typename Array>
  void Fetch(Array& host, size_t first = 0) const {
    if (copy_.device() == nullptr || first >= host.size()) return;
    copy_.device()->Download(host.data() + first, copy_.data() + first,
                             (host.size() - first) * sizeof(T));
  }

 private:
  Scratch<T> copy_;
};

// A vector with its mirror.
template <typename T>
class Mirrored : public std::vector<T> {
 public:
  using std::vector<T>::vector;

  T* Place() { return mirror_.Place(*this); }
  std::span<T> PlaceAll() { return {Place(), this->size()}; }
  T* Send(size_t first = 0, size_t end = SIZE_MAX) { return mirror_.Send(*this, first, end); }
  void Fetch(size_t first = 0) { mirror_.Fetch(*this, first); }

 private:
  Mirror<T> mirror_;
};

}  // namespace sapwood
