/*
 * A limit on the time that one public call spends spinning on purpose. The
 * handle renews it before a call can delay, and all of the default backend's
 * delays draw on it: turns, backoff, and waits for another thread's step. With
 * none left the call goes straight on, which a lock-free call always may.
 */
#ifndef PQLF_CORE_DELAY_H
#define PQLF_CORE_DELAY_H

#include "core/thread.h"

/* In nanoseconds. The manual promises 50 microseconds; a spin can overrun. */
#define DELAY_LIMIT TUNED(49000, 3000)

static inline void delay_renew(struct thread *self)
{
    self->delay_left = DELAY_LIMIT;
}

/* Spins for that long, or less. Returns false if the call has no delay left. */
static inline bool delay_spin(struct thread *self, uint64_t nanoseconds)
{
    if (self->delay_left == 0)
        return false;

    uint64_t spent = pqlf_os_spin(min_word(nanoseconds, self->delay_left));

    self->delay_left -= min_word(spent, self->delay_left);
    return true;
}

#endif
