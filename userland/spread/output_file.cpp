// SPDX-License-Identifier: MIT
#include "spread/output_file.hpp"

#include "spread/attributes.hpp"
#include "spread/folder.hpp"

#include <fmt/core.h>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <random>

namespace wfq::spread {

std::filesystem::path draft_path_in(const std::filesystem::path& folder) {
    std::random_device entropy;
    return folder / fmt::format(".wfq-get-{:08x}{:08x}", entropy(), entropy());
}

bool is_standard_output(const std::filesystem::path& path) {
    return path == "-" || path == "/dev/stdout";
}

OutputFile::OutputFile(const std::filesystem::path& path, std::optional<Attributes> attributes)
    : attributes_(attributes) {
    if (is_standard_output(path)) {
        return;
    }
    struct stat old {};
    const bool exists = stat(path.c_str(), &old) == 0;
    // For a regular file this only proves the right to overwrite it. A file that was stored
    // read-only does not need that, or it could be got to one place only once.
    const bool is_read_only = attributes && (attributes->mode & S_IWUSR) == 0;
    if (exists && !(is_read_only && S_ISREG(old.st_mode))) {
        file_ = open_file(path, O_WRONLY);
        if (!S_ISREG(old.st_mode)) {
            return;
        }
    }
    final_ = std::filesystem::weakly_canonical(std::filesystem::absolute(path));
    draft_ = draft_path_in(final_.parent_path());
    const mode_t mode = attributes ? S_IRUSR | S_IWUSR : DEFFILEMODE;
    // With no name, even a kill leaves nothing behind. NFS cannot do that.
    file_.reset(open(final_.parent_path().c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, mode));
    if (!file_) {
        file_.reset(open(draft_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, mode));
        if (const int code = errno; !file_) {
            throw SystemError("create " + path.string(), code);
        }
        draft_is_named_ = true;
    }
    if (exists) {
        // Only root may give a file away, and some file systems have no modes.
        std::ignore = fchown(file_.get(), old.st_uid, old.st_gid);
        if (!attributes) {
            fchmod(file_.get(), old.st_mode & ACCESSPERMS);
        }
    }
}

OutputFile::~OutputFile() {
    if (draft_is_named_) {
        unlink(draft_.c_str());
    }
}

int OutputFile::fd() const {
    return file_ ? file_.get() : STDOUT_FILENO;
}

void OutputFile::commit() {
    if (final_.empty()) {
        return;
    }
    if (attributes_) {
        set_mode_and_times(file_.get(), *attributes_, final_);
    }
    const std::string action = "write " + final_.string();
    const std::string unnamed = fmt::format("/proc/self/fd/{}", file_.get());
    if (fsync(file_.get()) != 0 ||
        (!draft_is_named_ &&
         linkat(AT_FDCWD, unnamed.c_str(), AT_FDCWD, draft_.c_str(), AT_SYMLINK_FOLLOW) != 0)) {
        throw SystemError(action);
    }
    draft_is_named_ = true;
    Folder(final_.parent_path()).rename(draft_.filename(), final_.filename());
    draft_is_named_ = false;
}

}  // namespace wfq::spread
