// SPDX-License-Identifier: MIT
#include "../system/fake_machine.hpp"
#include "ctl/top/screen.hpp"
#include "system/table.hpp"
#include "system/text.hpp"

namespace wfq::top {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;

class Top : public test::FakeMachine {
protected:
    Top() {
        add_group("slice", 300);
        add_group("idle");
        const auto db = add_group("slice/db");
        const auto backup = add_group("backup-\033[2J-" + std::string(200, 'x'));
        before = weights::read_hierarchy(machine);
        did(db, 10e6, 200us, "8:0 price=600");
        did(backup, 400e6, 9ms, "8:0 price=400");
        measure();
    }

    void measure(bool has_tag_waits = true) {
        const auto after = weights::read_hierarchy(machine);
        auto rows =
            make_rows({{before, after, 1s}, traffic, has_tag_waits, meter.sample(after, 1s)},
                      disk.number(), true);
        carry_history({}, rows);
        frame = {1s, {{disk, "wfq", rows}}, {}};
    }

    [[nodiscard]] const Row& row(const std::string& label) const {
        const auto& rows = frame.disks[0].rows;
        return rows.at(std::ranges::find(rows, label, &Row::label) - rows.begin());
    }

    [[nodiscard]] std::string text(const ViewOptions& options = {}) const {
        std::string all;
        for (const auto& line : render(frame, options)) {
            for (const auto word : split(line.text)) {
                all += std::string{word} + " ";
            }
            all += "\n";
        }
        return all;
    }

    void did(const Cgroup& group, std::uint64_t bytes, Duration latency, const std::string& stat) {
        auto& done = traffic[{group.id().value_or(0), disk.number()}];
        done.read = {{bytes}, 100};
        done.awaited.add(latency, 100);
        put(group.folder() / weights::wfq_stat_file, stat);
    }

    [[nodiscard]] std::vector<std::string> shown(const ViewOptions& options) const {
        std::vector<std::string> names;
        for (const auto* row : visible_rows(frame.disks[0], options)) {
            names.push_back(row->group.name().substr(0, 6));
        }
        return names;
    }

    Disk disk = add_disk("sda", "8:0");
    weights::Hierarchy before;
    usage::ProcessMeter meter{machine, {}};
    probes::Snapshot traffic;
    Frame frame;
};

TEST_F(Top, ParentsSumTheirChildrenAndSharesAreByPrice) {
    const auto& slice = frame.disks[0].rows.at(3);
    ASSERT_EQ(slice.group.path(), "/slice");
    EXPECT_EQ(slice.throughput(), 10e6);
    EXPECT_EQ(slice.got, 0.6);
    EXPECT_EQ(slice.owed, 0.75);
    EXPECT_EQ(frame.disks[0].rows[0].iops, 200);
}

TEST_F(Top, DuesAddUpWithTheRootsOwnAndAStarvedGroups) {
    did(root, 4096, 1ms, "8:0 price=1");
    put(root.child("idle").folder() / weights::wfq_stat_file, "8:0 share=16.67");
    measure();
    const auto& rows = frame.disks[0].rows;
    const auto own = rows[0].own.value_or(Figures{});
    EXPECT_NEAR(own.owed.value_or(0), 1. / 6, 1e-9);
    // Rounded one by one, these would be 17, 17, 17 and 50.
    EXPECT_EQ(own.owed_percent + rows[1].owed_percent + row("idle").owed_percent, 50);
    EXPECT_EQ(row("slice").owed_percent, 50);
    EXPECT_EQ(row("db").owed_percent, 50);
    EXPECT_THAT(text(), testing::AllOf(HasSubstr("(its own I/O) 100"), HasSubstr("\nidle 100")));
}

TEST_F(Top, WaitsForTagsAreAddedOnlyWhereTheProbesMissThem) {
    put(root.child("slice/db").folder() / weights::wfq_stat_file,
        "8:0 price=600 held_tags_us=500000 tag_waits=5");
    measure(true);
    EXPECT_LT(row("db").p99, 1ms);
    measure(false);
    EXPECT_GT(row("db").p99, 90ms);
    EXPECT_LT(row("db").p50, 1ms);
}

TEST_F(Top, PressureProcessesAndPodsAreShown) {
    const auto pod = add_group("kubepods/pod12-34");
    add_group("kubepods");
    make_folder(machine.at("var/log/pods/shop_web-0_12-34"));
    did(pod, 1e6, 1ms, "8:0 price=1");
    put(pod.folder() / "io.pressure", "some avg10=0.00 total=250000\nfull avg10=0.00 total=9\n");
    put(pod.folder() / "cgroup.procs", "41\n42\n");
    put("proc/42/comm", "tar\n");
    put("proc/42/io", "rchar: 9\nread_bytes: 3000000\nwrite_bytes: 0\n");
    measure();
    EXPECT_EQ(row("shop/web-0").pressure, 0.25);
    EXPECT_THAT(text({.processes = true}), HasSubstr(" 25% \n42 tar 3.00 0.00 \n41 "));
    EXPECT_THAT(text(), testing::Not(HasSubstr("tar")));
}

TEST_F(Top, SiblingsAreSortedWithinTheTree) {
    EXPECT_THAT(shown({}), ElementsAre("/", "backup", "slice", "db"));
    EXPECT_THAT(shown({.order = Order::weight}), ElementsAre("/", "slice", "db", "backup"));
    EXPECT_THAT(shown({.order = Order::name, .all = true}),
                ElementsAre("/", "backup", "idle", "slice", "db"));
}

TEST_F(Top, LinesFitTheTerminalAndCarryNoEscapes) {
    for (const std::size_t width : {60, 80, 130, 160}) {
        for (const auto& line : render(frame, {.width = width})) {
            EXPECT_LE(display_width(line.text), width);
            EXPECT_THAT(line.text, testing::Not(HasSubstr("\033")));
        }
    }
}

TEST_F(Top, DroppedRequestsAreShown) {
    frame.dropped = {3, 4};
    EXPECT_THAT(render(frame, {})[0].text, HasSubstr("3 requests uncounted, 4 untimed"));
}

TEST_F(Top, KeysChangeTheSelectedGroupsWeight) {
    std::vector<std::string> changes;
    Screen screen{{}, [&](const Cgroup& group, const Disk&, Weight weight) {
                      changes.push_back(group.path() + " " + to_string(weight));
                  }};
    screen.show(frame);
    EXPECT_TRUE(screen.press("\033[B\033[B+-jjjw5x1\1770\nw7\033w0\n"));
    EXPECT_THAT(changes, ElementsAre("/slice 375", "/slice 300", "/slice/db 50"));
    const auto lines = screen.draw(80, 3);
    EXPECT_THAT(lines, ElementsAre(HasSubstr("slice"), HasSubstr("\033[7m    db"),
                                   HasSubstr("not a weight")));
    EXPECT_FALSE(screen.press("q"));
}

TEST(Sparkline, ScalesTheLastValuesToTheirPeak) {
    EXPECT_EQ(sparkline({1000, 0, 1, 40, 70}, 4, true), " ▁▅█");
}

}  // namespace
}  // namespace wfq::top
