// The oneTBB side of BenchmarkQueue.
// Usage: tbb paper|hold KEYS THREADS MILLISECONDS. It prints million calls a second.

#include <oneapi/tbb/concurrent_priority_queue.h>

#include <atomic>
#include <chrono>
#include <cstdint>
#include <iostream>
#include <string>
#include <thread>
#include <vector>

static uint64_t next(uint64_t &state) {
  uint64_t x = state += 0x9e3779b97f4a7c15;
  x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
  x = (x ^ x >> 27) * 0x94d049bb133111eb;
  return x ^ x >> 31;
}

int main(int argc, char **argv) {
  if (argc != 5) {
    std::cerr << "usage: tbb paper|hold KEYS THREADS MILLISECONDS\n";
    return 2;
  }
  const bool hold = std::string(argv[1]) == "hold";
  const int keys = std::stoi(argv[2]), threads = std::stoi(argv[3]), ms = std::stoi(argv[4]);
  tbb::concurrent_priority_queue<int64_t, std::greater<int64_t>> queue;
  uint64_t seed = 1;
  for (int i = 0; i < keys; i++) queue.push(next(seed) >> 33);

  // As on the Go side, half a turn of warm-up comes before the turn that counts.
  double rate = 0;
  for (int length : {ms / 2, ms}) {
    alignas(128) std::atomic<int> phase{0};
    alignas(128) std::atomic<uint64_t> total{0};
    std::vector<std::thread> clients;
    for (int i = 0; i < threads; i++) {
      clients.emplace_back([&, state = next(seed)]() mutable {
        uint64_t calls = 0;
        phase.wait(0);
        for (int64_t key = 0; phase.load(std::memory_order_relaxed) == 1; calls++) {
          const uint64_t r = next(state);
          if (hold ? calls % 2 == 0 : r & 1) {
            queue.try_pop(key);
          } else {
            queue.push((hold ? key : 0) + (r >> 33));
          }
        }
        total += calls;
      });
    }
    const auto start = std::chrono::steady_clock::now();
    phase = 1;
    phase.notify_all();
    std::this_thread::sleep_for(std::chrono::milliseconds(length));
    phase = 2;
    const std::chrono::duration<double, std::micro> elapsed = std::chrono::steady_clock::now() - start;
    for (auto &client : clients) client.join();
    rate = total / elapsed.count();
  }
  std::cout << rate << "\n";
}
