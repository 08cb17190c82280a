// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The core as one unit, so that a request's path inlines across its files. */
#include "activity.c"
#include "heap.c"
#include "learn.c"
#include "model.c"
#include "sched.c"
#include "tree.c"
#include "turn.c"
#include "window.c"
