// The executor's own source, as plain C++.
#include "cuda/executor.cu"  // NOLINT(bugprone-suspicious-include)
