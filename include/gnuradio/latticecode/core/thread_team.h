// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace gr::latticecode::core {

/// The calling thread and some helpers. They stay, as each keeps its working memory.
class ThreadTeam {
public:
    static constexpr unsigned most_threads = 64;

    /// Throws std::invalid_argument unless `size` is from 1 to most_threads.
    explicit ThreadTeam(unsigned size);
    ThreadTeam(const ThreadTeam&) = delete;
    ThreadTeam& operator=(const ThreadTeam&) = delete;
    ~ThreadTeam();

    size_t size() const { return helpers_.size() + 1; }
    /// Calls `task(k)` for each k below `count`, and returns, or throws, when all are done.
    void run(size_t count, const std::function<void(size_t)>& task);
    /// Cuts `count` items into at most one run for each thread, and calls `task(run, first, end)`.
    void share(size_t count, const std::function<void(size_t, size_t, size_t)>& task);

private:
    void help();
    void take_tasks(std::unique_lock<std::mutex>& lock);
    void dismiss();

    std::mutex mutex_;
    std::condition_variable changed_;
    const std::function<void(size_t)>* task_ = nullptr;
    size_t untaken_ = 0;
    size_t unfinished_ = 0;
    std::exception_ptr failure_;
    bool is_dismissed_ = false;
    std::vector<std::thread> helpers_;
};

} // namespace gr::latticecode::core
