#include <google/protobuf/stubs/logging.h>

#include "clients/cli/arguments.h"
#include "clients/cli/commands.h"
#include "clients/cli/console.h"
#include "clients/cli/files.h"

int main(int argc, char** argv) {
  const sapwood::cli::Arguments arguments = sapwood::cli::ParseArguments(argc, argv);
  google::protobuf::SetLogHandler(nullptr);  // A failure prints one message, which is ours.
  sapwood::cli::RemoveDraftsOnSignal();
  sapwood::cli::Console console;
  return console.Finish(sapwood::cli::RunCommand(arguments, console));
}
