// SPDX-License-Identifier: MIT
// links: wfq_elevator
#include "ctl/elevator/udev.hpp"
#include "system/file.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const std::string_view text{reinterpret_cast<const char*>(data), size};
    static const wfq::Disk disk = [] {
        const auto folder = std::filesystem::temp_directory_path() / "wfq-fuzz-sda";
        wfq::make_folder(folder);
        wfq::replace_file(folder / "dev", "8:0");
        return wfq::Disk{folder};
    }();
    wfq::elevator::parse_rival_rules(text, disk);
    return 0;
}
