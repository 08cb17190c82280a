// SPDX-License-Identifier: MIT
#pragma once

extern "C" {
#include "core/learn.h"
#include "core/sched.h"
}
