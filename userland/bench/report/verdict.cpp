// SPDX-License-Identifier: MIT
#include "bench/report/cells.hpp"
#include "bench/report/panels.hpp"

#include <fmt/core.h>

#include <tuple>

namespace wfq::report {
namespace {

struct Standing {
    std::string policy;
    int met = 0;
    int workloads = 0;
    double use = 0;
    double guarantee = 0;

    /// Of two that fall short equally often, the one that gets more out of the disk wins.
    [[nodiscard]] auto rank() const { return std::pair(met, use); }
};

std::vector<Standing> standings(const Matrix& matrix) {
    std::vector<Standing> all;
    for (const auto& policy : matrix.policies()) {
        Standing standing{policy};
        std::vector<double> uses;
        std::vector<double> guarantees;
        for (const auto& workload : matrix.rows()) {
            if (const auto* cell = matrix.find(workload, policy)) {
                guarantees.push_back(cell->mean(results::worst_guarantee));
                uses.push_back(cell->mean(results::use));
                standing.met += tone_of(guarantees.back()) == Tone::met ? 1 : 0;
                ++standing.workloads;
            }
        }
        standing.use = results::spread_of(uses).mean;
        standing.guarantee = std::max(0.0, results::spread_of(guarantees).mean);
        all.push_back(standing);
    }
    std::ranges::stable_sort(all, std::greater{}, &Standing::rank);
    return all;
}

/// Adds a row if some rival beats wfq's `score` by over 5 %, among those that `qualify`.
template <typename Score, typename Qualify>
void add_loss(Grid& grid, const Matrix& matrix, const std::string& workload, const char* measure,
              Score score, Qualify qualify) {
    const double ours = matrix.find(workload, "wfq")->mean(score);
    double best = ours * 1.05;
    std::string winner;
    matrix.each_in(workload, [&](const std::string& policy, const auto& cell) {
        if (qualify(cell) && cell.mean(score) > best) {
            best = cell.mean(score);
            winner = policy;
        }
    });
    if (!winner.empty()) {
        const double fairness = matrix.find(workload, winner)->mean(results::worst_guarantee);
        grid.rows.push_back({workload, measure, winner, number(best), number(ours),
                             Entry(number(fairness), tone_of(fairness))});
    }
}

}  // namespace

std::string verdict(const results::Results& file) {
    const auto ranked = standings(matrix_of(file));
    if (ranked.empty()) {
        return {};
    }
    const auto& best = ranked.front();
    std::string sentence;
    if (best.met == 0) {
        const auto closest = std::ranges::max(ranked, {}, &Standing::guarantee);
        sentence += fmt::format(
            "no policy gave every group its due; {} came closest, at a mean worst guarantee of {}",
            closest.policy, number(closest.guarantee));
    } else {
        sentence += fmt::format(
            "{} gave every group its due in {} of {} workload{}, at a mean use of {}", best.policy,
            best.met, best.workloads, best.workloads == 1 ? "" : "s", number(best.use));
    }
    for (std::size_t place = 1; best.met > 0 && place < ranked.size(); ++place) {
        const auto& other = ranked[place];
        if (place == 1 || other.policy == "wfq") {
            sentence += fmt::format("; {}{} did in {} of {}, at {}", other.policy,
                                    place == 1 ? ", the next best," : "", other.met,
                                    other.workloads, number(other.use));
        }
    }
    return sentence;
}

Panel losses_panel(const results::Results& file) {
    const auto matrix = matrix_of(file);
    Grid grid{"", {"workload", "measure", "best rival", "rival", "wfq", "rival's guarantee"}, 3};
    const auto fair = [](const auto& cell) {
        return tone_of(cell.mean(results::worst_guarantee)) == Tone::met;
    };
    const auto anyone = [](const auto&) { return true; };
    const auto total = [](const auto& run) { return results::total_rate(run) / megabyte; };
    bool compared = false;
    for (const auto& workload : matrix.rows()) {
        const auto* ours = matrix.find(workload, "wfq");
        if (ours == nullptr || matrix.policies().size() < 2) {
            continue;
        }
        compared = true;
        if (!fair(*ours)) {
            add_loss(grid, matrix, workload, "worst guarantee", results::worst_guarantee, anyone);
        }
        add_loss(grid, matrix, workload, "use", results::use, fair);
        add_loss(grid, matrix, workload, "total MB/s", total, anyone);
    }
    if (!compared) {
        return {};
    }
    return grid.rows.empty() ? Panel{.notes = {"Nowhere in these runs."}} : Panel{.grids = {grid}};
}

}  // namespace wfq::report
