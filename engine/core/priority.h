// When the cores are busy, the threads that serve calls come before those that only help.
#pragma once

namespace sapwood {

// Lowers this thread's priority for good, but only a little: it may hold what others wait for.
void StepAside();

}  // namespace sapwood
