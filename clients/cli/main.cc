#include <google/protobuf/stubs/logging.h>

#include <cstdlib>

#include "clients/cli/arguments.h"
#include "clients/cli/commands.h"
#include "clients/cli/console.h"
#include "clients/cli/files.h"

int main(int argc, char** argv) {
  const sapwood::cli::Arguments arguments = sapwood::cli::ParseArguments(argc, argv);
  google::protobuf::SetLogHandler(nullptr);  // A failure prints one message, which is ours.
  sapwood::cli::RemoveDraftsOnSignal();
  sapwood::cli::Console console;
  // gRPC's threads may still be using static objects.
  std::quick_exit(console.Finish(sapwood::cli::RunCommand(arguments, console)));
}
