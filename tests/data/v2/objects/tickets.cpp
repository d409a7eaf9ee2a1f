#include <atomic>

#include <slotcheck/slotcheck.hpp>

class Tickets {
 public:
  int take() {
    const int ticket = next_.load();
    next_.store(ticket + 1);
    return ticket;
  }

 private:
  std::atomic<int> next_{0};
};

const auto tickets = slotcheck::object<Tickets>("tickets").operation("take", &Tickets::take);
