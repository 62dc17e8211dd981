// Times zita-convolver with no latency on 64-frame blocks, in real time as a host calls it.
// Usage: zita TAPS
// Prints microseconds per block: the mean of the call and of its other threads' work together, and
// the 99.9th percentile and the worst of the call alone. Then kilobytes of heap.
#include <malloc.h>
#include <zita-convolver.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <ctime>
#include <numeric>
#include <random>
#include <string>
#include <thread>
#include <vector>

static size_t heap_bytes() {
    const auto heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

static double cpu_microseconds(clockid_t clock) {
    timespec time;
    clock_gettime(clock, &time);
    return 1e6 * time.tv_sec + time.tv_nsec / 1e3;
}

static double other_threads_microseconds() {
    return cpu_microseconds(CLOCK_PROCESS_CPUTIME_ID) - cpu_microseconds(CLOCK_THREAD_CPUTIME_ID);
}

int main(int, char** arguments) {
    using Clock = std::chrono::steady_clock;
    constexpr int frames = 64;
    const int taps = std::stoi(arguments[1]);
    std::vector<float> noise(taps);
    std::minstd_rand random;
    std::generate(noise.begin(), noise.end(), [&] { return random() / 2e9f - 0.5f; });
    std::vector<double> waits(3000);

    const size_t heap_before = heap_bytes();
    Convproc engine;
    if (engine.configure(1, 1, taps, frames, frames, Convproc::MAXPART, 0) ||
        engine.impdata_create(0, 0, 1, noise.data(), 0, taps) || engine.start_process(0, SCHED_OTHER))
        return 1;
    std::this_thread::sleep_for(std::chrono::milliseconds(200));
    const double kilobytes = (heap_bytes() - heap_before) / 1e3;

    const double others_before = other_threads_microseconds();
    auto due = Clock::now();
    for (double& wait : waits) {
        std::this_thread::sleep_until(due += std::chrono::nanoseconds(1'000'000'000L * frames / 48000));
        const auto start = Clock::now();
        std::copy_n(noise.begin(), frames, engine.inpdata(0));
        engine.process(true);
        wait = std::chrono::duration<double, std::micro>(Clock::now() - start).count();
    }
    const double total = std::accumulate(waits.begin(), waits.end(), other_threads_microseconds() - others_before);
    std::sort(waits.begin(), waits.end());
    std::printf("%f %f %f %f\n", total / waits.size(), waits[waits.size() * 999 / 1000], waits.back(), kilobytes);
    engine.stop_process();
    engine.cleanup();
}
