#include <google/protobuf/stubs/logging.h>
#include <malloc.h>

#include <cstdlib>

#include "clients/cli/arguments.h"
#include "clients/cli/commands.h"
#include "clients/cli/console.h"
#include "clients/cli/files.h"

int main(int argc, char** argv) {
  // Each piece of a download takes the memory of the last, and not fresh pages.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
  const sapwood::cli::Arguments arguments = sapwood::cli::ParseArguments(argc, argv);
  google::protobuf::SetLogHandler(nullptr);  // A failure prints one message, which is ours.
  sapwood::cli::RemoveDraftsOnSignal();
  sapwood::cli::Console console;
  // gRPC's threads may still be using static objects.
  std::quick_exit(console.Finish(sapwood::cli::RunCommand(arguments, console)));
}
