#include "engine/core/priority.h"

#include <sys/resource.h>
#include <unistd.h>

namespace sapwood {

void StepAside() {
  thread_local bool done = false;
  if (done) return;
  done = true;
  setpriority(PRIO_PROCESS, gettid(), getpriority(PRIO_PROCESS, getpid()) + 7);
}

}  // namespace sapwood
