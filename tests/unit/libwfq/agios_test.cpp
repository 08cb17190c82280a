// SPDX-License-Identifier: MIT
#include <agios.h>

#include <gmock/gmock.h>

#include <condition_variable>
#include <deque>
#include <filesystem>
#include <fstream>
#include <thread>

namespace {

using Batch = std::vector<int64_t>;

class Agios : public testing::Test {
protected:
    Agios() { std::filesystem::create_directory(folder); }
    ~Agios() override {
        agios_exit();
        batches.clear();
        std::filesystem::remove_all(folder);
    }

    static void* many(int64_t* ids, int32_t count) {
        const std::lock_guard lock(mutex);
        batches.emplace_back(ids, ids + count);
        arrived.notify_one();
        return nullptr;
    }
    static void* one(int64_t id) { return many(&id, 1); }

    static Batch next() {
        std::unique_lock lock(mutex);
        arrived.wait(lock, [] { return !batches.empty(); });
        Batch batch = batches.front();
        batches.pop_front();
        return batch;
    }

    bool start(const std::string& algorithm, const std::string& weights, int queues, int limit) {
        std::string path = folder / "agios.conf";
        std::ofstream(path) << "# comment\nlibrary_options:\n{\n trace = false ;\n"
                            << " default_algorithm = \"" << algorithm << "\" ;\n"
                            << " wfq_conf = " << folder / "weights"
                            << ";\n"
                            << " max_in_flight = " << limit << ";\n};\n";
        if (!weights.empty()) {
            std::ofstream(folder / "weights") << weights;
        }
        return agios_init(one, many, path.data(), queues);
    }

    std::string refusal(const std::string& algorithm, const std::string& weights, int queues) {
        testing::internal::CaptureStderr();
        EXPECT_FALSE(start(algorithm, weights, queues, 1));
        return testing::internal::GetCapturedStderr();
    }

    /// Request `id` is the id-th KiB of one file.
    bool add(int64_t id, int queue = 0) {
        return agios_add_request(file.data(), RT_READ, id * 1024, 1024, id, queue);
    }
    bool release(int64_t id) {
        return agios_release_request(file.data(), RT_READ, 1024, id * 1024);
    }
    bool cancel(int64_t id) { return agios_cancel_request(file.data(), RT_READ, 1024, id * 1024); }

    static inline std::mutex mutex;  ///< guards batches
    static inline std::condition_variable arrived;
    static inline std::deque<Batch> batches;
    std::filesystem::path folder = testing::TempDir() + "agios-" + std::to_string(getpid());
    std::string file = "file";
};

TEST_F(Agios, WeightsHoldUnderAnAsynchronousCallback) {
    ASSERT_TRUE(start("WFQ", "1024 2048\r\n4096\t8192\n", 4, 1));
    for (int id = 0; id < 1600; ++id) {
        ASSERT_TRUE(add(id, id % 4));
    }
    release(next().front());
    std::array<int, 4> served{};
    for (int count = 0; count < 300; ++count) {
        const int64_t id = next().front();
        ++served.at(id % 4);
        ASSERT_TRUE(release(id));
    }
    EXPECT_THAT(served, testing::ElementsAre(20, 40, 80, 160));
}

TEST_F(Agios, EachAlgorithmStartsCancelsAndStops) {
    for (const char* algorithm : {"WFQ", "TO", "TO-agg", "SJF", "MLF"}) {
        SCOPED_TRACE(algorithm);
        ASSERT_TRUE(start(algorithm, "1", 1, 1));
        add(0);
        EXPECT_EQ(next(), Batch{0});
        add(1);
        add(2);
        EXPECT_FALSE(cancel(0));
        EXPECT_FALSE(release(1));
        EXPECT_TRUE(cancel(1));
        EXPECT_TRUE(release(0));
        EXPECT_EQ(next(), Batch{2});
        add(3);
        agios_exit();
    }
}

TEST_F(Agios, ContiguousRequestsComeInOneCallback) {
    static std::mutex gate;
    std::unique_lock closed(gate);
    const auto slow = [](int64_t id) -> void* {
        one(id);
        const std::lock_guard pass(gate);
        return nullptr;
    };
    ASSERT_TRUE(agios_init(slow, many, nullptr, 0));
    add(100);
    EXPECT_EQ(next(), Batch{100});
    for (const int id : {3, 1, 2}) {
        add(id);
    }
    closed.unlock();
    EXPECT_EQ(next(), (Batch{1, 2, 3}));
}

TEST_F(Agios, TakesAnEmptyPathForTheDefault) {
    std::string empty;
    ASSERT_TRUE(agios_init(one, many, empty.data(), 0));
    add(7);
    EXPECT_EQ(next(), Batch{7});
}

TEST_F(Agios, RefusesWhatItCannotDoByName) {
    using testing::HasSubstr;
    EXPECT_THAT(refusal("TWINS", "", 2), HasSubstr("does not have the algorithm TWINS"));
    EXPECT_THAT(refusal("WFQ", "", 2), HasSubstr("weights: No such file"));
    EXPECT_THAT(refusal("WFQ", "5", 2), HasSubstr("1 weights for 2 queues"));
    EXPECT_THAT(refusal("WFQ", "5 -1", 2), HasSubstr("weight 2 is '-1'"));
    EXPECT_THAT(refusal("WFQ", "5", 0), HasSubstr("max_queue_id"));
    EXPECT_THAT(refusal("WFQ\" = \"", "5", 1), HasSubstr("line 5"));
    EXPECT_THAT(refusal(std::string(300, '('), "5", 1), HasSubstr("brackets"));
    EXPECT_FALSE(add(0));
    ASSERT_TRUE(start("WFQ", "5 5", 2, 1));
    EXPECT_THAT(refusal("WFQ", "5 5", 2), HasSubstr("already running"));
    EXPECT_FALSE(add(0, 2));
    EXPECT_FALSE(add(0, -1));
    EXPECT_FALSE(add(-1));
    EXPECT_FALSE(cancel(0));
}

TEST_F(Agios, AnIdleSchedulerSleeps) {
    ASSERT_TRUE(start("NOOP", "", 0, 1));
    add(0);
    next();
    const std::clock_t before = std::clock();
    std::this_thread::sleep_for(std::chrono::milliseconds(200));
    EXPECT_LT(std::clock() - before, CLOCKS_PER_SEC / 20);
}

}  // namespace
