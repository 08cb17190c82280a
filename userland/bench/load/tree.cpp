// SPDX-License-Identifier: MIT
#include "bench/load/tree.hpp"

#include "system/file.hpp"

#include <fcntl.h>
#include <fmt/core.h>

namespace wfq::bench {

void grow_tree(const std::filesystem::path& top, std::size_t leaves) {
    constexpr std::size_t leaves_per_twig = 64;
    // Zeroes, since the model disk needs memory for any other data.
    const std::string block(leaf_size.count / entries_per_leaf, '\0');
    for (std::size_t leaf = 0; leaf < leaves; ++leaf) {
        const auto folder = fmt::format("{}/{}/{}/{}", top.string(), leaf % tree_branches,
                                        leaf / tree_branches / leaves_per_twig, leaf);
        make_folder(folder);
        for (std::size_t number = 1; number < entries_per_leaf; ++number) {
            const auto file = fmt::format("{}/{}", folder, number);
            if (!is_present(file)) {
                write_all(open_file(file, O_WRONLY | O_CREAT | O_EXCL).get(), block);
            }
        }
    }
}

}  // namespace wfq::bench
