// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The whole core as one unit, so that the compiler can inline across its parts. */
#include "heap.c"
#include "model/learn.c"
#include "model/model.c"
#include "share/tree.c"

#include "account.c"
#include "clock.c"
#include "turns.c"
#include "activity.c"
#include "flight.c"
#include "shared.c"
#include "dispatch.c"
#include "sched.c"
