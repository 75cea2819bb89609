#include "engine/core/heap.h"

#include <malloc.h>

namespace sapwood {

void KeepFreedMemory(int arenas) {
  mallopt(M_ARENA_MAX, arenas);
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 1 << 30);
  mallopt(M_TOP_PAD, 64 << 20);  // Or an arena unmaps each of its heaps that empties.
}

}  // namespace sapwood
