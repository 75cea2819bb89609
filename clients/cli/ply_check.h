#pragma once

#include <string>

namespace sapwood::cli {

// Whether a PLY file has all of its header, and room for the elements that the header promises.
// Assimp hangs on a file that lacks the first, and makes up what is missing of the second.
bool IsWholePly(const std::string& bytes);

}  // namespace sapwood::cli
