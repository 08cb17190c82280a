// SPDX-License-Identifier: MIT
#include "spread/locks.hpp"

#include <fcntl.h>

namespace wfq::spread {

FileDescriptor Locks::take(std::int64_t byte, short type, int command) const {
    FileDescriptor file = open_file(path_, (type == F_RDLCK ? O_RDONLY : O_RDWR) | O_CREAT, 0666);
    struct flock range {};
    range.l_type = type;
    range.l_whence = SEEK_SET;
    range.l_start = byte;
    range.l_len = 1;
    while (fcntl(file.get(), command, &range) != 0) {
        const int code = errno;
        if (command == F_OFD_SETLK && (code == EAGAIN || code == EACCES)) {
            return {};
        }
        if (code != EINTR) {
            throw SystemError("lock " + path_.string(), code, "keep the store on a local disk");
        }
    }
    return file;
}

FileDescriptor Locks::share(std::int64_t byte) const {
    return take(byte, F_RDLCK, F_OFD_SETLKW);
}

FileDescriptor Locks::own(std::int64_t byte) const {
    return take(byte, F_WRLCK, F_OFD_SETLKW);
}

FileDescriptor Locks::try_own(std::int64_t byte) const {
    return take(byte, F_WRLCK, F_OFD_SETLK);
}

}  // namespace wfq::spread
