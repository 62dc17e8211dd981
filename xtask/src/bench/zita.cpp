// Times zita-convolver with no latency on 64-frame blocks. Usage: zita TAPS
// Prints CPU microseconds per block over all its threads, the 99.9th percentile of the calling
// thread's wait, and kilobytes of heap.
#include <malloc.h>
#include <zita-convolver.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <ctime>
#include <random>
#include <string>
#include <thread>
#include <vector>

static size_t heap_bytes() {
    const auto heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

int main(int, char** arguments) {
    using Clock = std::chrono::steady_clock;
    constexpr int frames = 64, rounds = 5;
    const int taps = std::stoi(arguments[1]);
    std::vector<float> noise(taps);
    std::minstd_rand random;
    std::generate(noise.begin(), noise.end(), [&] { return random() / 2e9f - 0.5f; });
    std::vector<double> waits(20000);

    const size_t heap_before = heap_bytes();
    Convproc engine;
    if (engine.configure(1, 1, taps, frames, frames, Convproc::MAXPART, 0) ||
        engine.impdata_create(0, 0, 1, noise.data(), 0, taps) || engine.start_process(0, SCHED_OTHER))
        return 1;
    std::this_thread::sleep_for(std::chrono::milliseconds(200));
    const double kilobytes = (heap_bytes() - heap_before) / 1e3;

    const auto play_block = [&] {
        std::copy_n(noise.begin(), frames, engine.inpdata(0));
        engine.process(true);
    };
    double mean = 1e9, worst = 1e9;
    for (int round = 0; round < rounds; ++round) {
        const std::clock_t cpu_before = std::clock();
        for (size_t block = 0; block < waits.size(); ++block) play_block();
        mean = std::min(mean, 1e6 * (std::clock() - cpu_before) / CLOCKS_PER_SEC / waits.size());
        for (double& wait : waits) {
            const auto start = Clock::now();
            play_block();
            wait = std::chrono::duration<double, std::micro>(Clock::now() - start).count();
        }
        std::sort(waits.begin(), waits.end());
        worst = std::min(worst, waits[waits.size() * 999 / 1000]);
    }
    std::printf("%f %f %f\n", mean, worst, kilobytes);
    engine.stop_process();
    engine.cleanup();
}
