// SPDX-License-Identifier: MIT
#include "simulator/disk.hpp"

#include <fstream>
#include <sstream>
#include <stdexcept>

namespace wfq::simulator {
namespace {

void set(Disk& disk, const std::string& key, unsigned value) {
#define FIGURE(figure)               \
    if (key == #figure) {            \
        disk.figures.figure = value; \
        return;                      \
    }
#include "model-disk/timing/figures.h"
#undef FIGURE
    if (key == "tags") {
        disk.tags = value;
    } else if (key == "rotational") {
        disk.rotational = value != 0;
    } else if (key == "write_cache") {
        disk.write_cache = value != 0;
    } else if (key != "queues" && key != "instant") {
        throw std::invalid_argument("profiles.txt has an unknown setting " + key);
    }
}

std::vector<Disk> read_profiles() {
    std::ifstream file(WFQ_PROFILES);
    std::vector<Disk> found;
    for (std::string line; std::getline(file, line);) {
        std::istringstream words(line.substr(0, line.find('#')));
        for (std::string word; words >> word;) {
            if (const auto equals = word.find('='); equals == std::string::npos) {
                found.push_back({word});
            } else {
                set(found.back(), word.substr(0, equals), std::stoul(word.substr(equals + 1)));
            }
        }
    }
    std::erase_if(found, [](const Disk& disk) { return disk.figures.read_mbps == 0; });
    return found;
}

}  // namespace

const std::vector<Disk>& disks() {
    static const std::vector<Disk> all = read_profiles();
    return all;
}

const Disk& disk_named(const std::string& name) {
    for (const Disk& disk : disks()) {
        if (disk.name == name) {
            return disk;
        }
    }
    throw std::invalid_argument("no model disk is called " + name + "; see " WFQ_PROFILES);
}

}  // namespace wfq::simulator
