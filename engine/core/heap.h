#pragma once

namespace sapwood {

// Has the allocator keep what is freed until malloc_trim is called. Each step works on copies, and
// faulting their pages in afresh would take as long as the step. Each of the `arenas`, which
// threads share, may keep 64 MiB even past malloc_trim. Call it before any thread starts.
void KeepFreedMemory(int arenas);

}  // namespace sapwood
