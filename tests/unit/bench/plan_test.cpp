// SPDX-License-Identifier: MIT
#include "bench/run/plan.hpp"

#include "bench/run/bfq_guard.hpp"
#include "bench/run/catalog.hpp"
#include "bench/run/resume.hpp"
#include "results/file.hpp"
#include "scratch.hpp"

#include <gmock/gmock.h>

namespace wfq::bench {
namespace {

using namespace std::chrono_literals;

std::vector<std::string> policies_in(const Plan& plan, StepKind kind) {
    std::vector<std::string> names;
    for (const auto& step : plan.steps()) {
        if (step.kind == kind) {
            names.emplace_back(step.policy.name);
        }
    }
    return names;
}

TEST(Catalog, HasTwelveWorkloadsOfATargetAndFourInterferers) {
    const auto workloads = matrix_workloads({});
    EXPECT_EQ(workloads.size(), 12);
    for (const auto& [name, jobs] : workloads) {
        ASSERT_EQ(jobs.size(), 5) << name;
        EXPECT_TRUE(jobs[0].target && !jobs[0].writes()) << name;
        EXPECT_EQ(jobs[0].weight, Weight(300));
        EXPECT_EQ(jobs[4].weight, Weight(100));
        EXPECT_EQ(jobs[4].sporadic, name.ends_with("sporadic"));
    }
}

TEST(Catalog, ChoosesByTargetOrCrowd) {
    Settings settings;
    settings.workloads = {"random", "sporadic"};
    EXPECT_EQ(matrix_workloads(settings).size(), 7);
    settings.workloads = {"random/mixed"};
    EXPECT_THROW(matrix_workloads(settings), Error);
}

TEST(Catalog, MoreInterferersRepeatTheCrowd) {
    Settings settings;
    settings.workloads = {"random/mixed-readers"};
    settings.interferers = 6;
    const auto jobs = matrix_workloads(settings).at(0).jobs;
    ASSERT_EQ(jobs.size(), 7);
    EXPECT_EQ(jobs[6].signature(), jobs[2].signature());
    EXPECT_NE(jobs[6].name, jobs[2].name);
}

TEST(Plan, MeasuresAloneFirstThenInterleavesThePolicies) {
    Settings settings;
    settings.workloads = {"random/sequential-readers"};
    settings.policies = {"none", "bfq", "wfq"};
    settings.repetitions = 2;
    const Plan plan(settings, Access::files);
    EXPECT_EQ(plan.steps().front().kind, StepKind::alone);
    EXPECT_EQ(policies_in(plan, StepKind::alone).size(), 4);
    EXPECT_THAT(policies_in(plan, StepKind::matrix),
                testing::ElementsAre("none", "bfq", "wfq", "bfq", "wfq", "none"));
}

TEST(Plan, NeverWritesToADeviceThatIsOnlyRead) {
    const Plan plan({}, Access::device_read_only);
    EXPECT_EQ(plan.unavailable().size(), 6);
    for (const auto& step : plan.steps()) {
        EXPECT_FALSE(step.workload.writes()) << step.workload.name;
    }
}

TEST(Plan, RefusesToRunNothing) {
    Settings settings;
    settings.workloads = {"mixed-writers"};
    EXPECT_THROW(Plan(settings, Access::device_read_only), Error);
    settings.policies = {"cfq"};
    EXPECT_THROW(Plan(settings, Access::files), Error);
}

TEST(Plan, MixesAndProgramsRunOnlyOnRequest) {
    Settings settings;
    EXPECT_THAT(Plan(settings, Access::files).experiments(),
                testing::ElementsAre("matrix", "shares", "cpu"));
    EXPECT_EQ(Plan(settings, Access::files).policies().size(), 10);
    settings.experiments = {"matrix", "mixes"};
    EXPECT_EQ(Plan(settings, Access::files).workloads().size(), 18);
    settings.experiments = {};
    settings.workloads = {"mix/three-sizes"};
    const Plan plan(settings, Access::files);
    EXPECT_THAT(plan.experiments(), testing::ElementsAre("mixes"));
    ASSERT_EQ(plan.workloads().size(), 1);
    EXPECT_EQ(plan.workloads()[0].jobs.at(1).weight, Weight(70));
    settings.workloads = {"random", "mix/four-sizes"};
    EXPECT_THROW(Plan(settings, Access::files), Error);
}

TEST(Plan, MeasuresAFurtherElevatorOnBothPaths) {
    Settings settings;
    settings.experiments = {"cpu"};
    settings.policies = {"none"};
    settings.elevators = {"floor"};
    settings.cpu_groups = {1, 16};
    settings.repetitions = 1;
    const Plan plan(settings, Access::device_read_only);
    EXPECT_THAT(policies_in(plan, StepKind::cpu),
                testing::ElementsAre("none", "none", "floor", "floor"));
    EXPECT_THAT(policies_in(plan, StepKind::enforcing), testing::ElementsAre("none", "floor"));
}

TEST(Pairings, AreChosenByAnyOfTheirParts) {
    EXPECT_EQ(find_pairings({}).size(), 48);
    EXPECT_EQ(find_pairings({"sqlite"}).size(), 8);
    EXPECT_EQ(find_pairings({"dd/one-cgroup", "log/dd"}).size(), 7);
    EXPECT_EQ(find_pairings({"start/rm/two-cgroups"}).at(0).name(), "start/rm/two-cgroups");
    for (const std::string pattern : {"mysql", "dd/tar", "/"}) {
        EXPECT_THROW(find_pairings({"log", pattern}), Error) << pattern;
    }
}

TEST(Plan, ProgramsMeetTheirOwnRivalsAndNeedAFolder) {
    Settings settings;
    settings.programs = {"log/dd/two-cgroups"};
    settings.repetitions = 1;
    const Plan plan(settings, Access::files);
    EXPECT_EQ(plan.steps().size(), 2 + 5);
    EXPECT_EQ(plan.places(), 0);
    EXPECT_THAT(policies_in(plan, StepKind::program),
                testing::ElementsAre("mq-deadline", "bfq", "bfq-low-latency", "io.cost", "wfq"));
    EXPECT_THROW(Plan(settings, Access::device_overwrite), Error);
}

TEST_F(Scratch, OnlyTheSameUnfinishedRunIsResumed) {
    const auto path = folder / "run.json";
    auto fresh = results::start("disk");
    fresh.complete = false;
    fresh.settings["seed"] = "1";
    auto earlier = fresh;
    earlier.solos.push_back({"job", 1, 5, 5});
    results::save(path, earlier);
    EXPECT_EQ(choose_results_file(path, false, fresh).results, earlier);
    EXPECT_EQ(choose_results_file(path, true, fresh).results, fresh);

    earlier.complete = true;
    results::save(path, earlier);
    EXPECT_THROW(choose_results_file(path, false, fresh), Error);
    replace_file(path, "somebody's notes");
    EXPECT_THROW(choose_results_file(path, false, fresh), Error);
    EXPECT_THROW(choose_results_file(folder, true, fresh), Error);
}

TEST_F(Scratch, BfqWaitsUntilNoCgroupIsDying) {
    Duration waited{};
    replace_file(folder / "cgroup.stat", "nr_dying_descendants 9\nnr_dying_subsys_io 2\n");
    wait_for_removed_cgroups(Cgroup(folder), [&](Duration time) {
        if ((waited += time) >= 3s) {
            replace_file(folder / "cgroup.stat", "nr_dying_descendants 9\nnr_dying_subsys_io 0\n");
        }
    });
    EXPECT_GT(waited, 3s);
    EXPECT_LT(waited, 4s);
}

TEST_F(Scratch, BfqDoesNotWaitForEver) {
    Duration waited{};
    replace_file(folder / "cgroup.stat", "nr_dying_descendants 1\n");
    wait_for_removed_cgroups(Cgroup(folder), [&](Duration time) { waited += time; });
    EXPECT_GT(waited, 30s);
}

}  // namespace
}  // namespace wfq::bench
