// SPDX-License-Identifier: MIT
#pragma once

extern "C" {
#include "core/sched.h"
#include "model-disk/timing/timing.h"
}
