#pragma once

#include <prometheus/gauge.h>

#include <cstddef>
#include <mutex>
#include <string>
#include <unordered_map>

namespace radclosure::server {

/// Memory that all clients draw on. Thread-safe.
class Budget {
 public:
  /// Some of the budget, until it is destroyed.
  class Loan {
   public:
    /// `peer` names a connection, and must outlive the loan.
    Loan(Budget& budget, const std::string& peer) : budget_(budget), peer_(peer) {}
    Loan(const Loan&) = delete;
    Loan& operator=(const Loan&) = delete;
    ~Loan();

    /// Throws OverLimit.
    void grow(std::size_t more);
    std::size_t bytes() const { return bytes_; }

   private:
    Budget& budget_;
    const std::string& peer_;
    std::size_t bytes_ = 0;
  };

  /// A connection that holds `share` already gets no further loan.
  Budget(const char* flag, std::size_t total, std::size_t share, prometheus::Gauge& gauge)
      : flag_(flag), total_(total), share_(share), gauge_(gauge) {}

 private:
  const char* flag_;
  std::size_t total_;
  std::size_t share_;
  prometheus::Gauge& gauge_;
  std::mutex mutex_;
  std::size_t lent_ = 0;
  std::unordered_map<std::string, std::size_t> held_;
};

}  // namespace radclosure::server
