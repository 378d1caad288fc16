#pragma once

#include <stdexcept>

namespace haligate {

/// A message, file or argument that cannot be used. The text names the cause, for whoever sent it.
class BadInput : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

}  // namespace haligate
