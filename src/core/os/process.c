/* The process's environment, and the thread-local pointer, on Linux. */
#include "core/os.h"

#include <pthread.h>
#include <stdlib.h>

#include "keep_errno.h"
#include "loader.h"

const char *pqlf_os_setting(const char *name)
{
    return secure_getenv(name);
}

static atomic_word key_plus_one; /* 0 until there is a key */
static atomic_word given_hooks;  /* 0 until the first setup */

static const struct os_thread_hooks *thread_hooks(void)
{
    return as_pointer(load_relaxed(&given_hooks));
}

static void at_thread_exit(void *pointer)
{
    thread_hooks()->at_exit(pointer);
}

static void in_forked_child(void)
{
    if (thread_hooks())
        thread_hooks()->after_fork();
}

/*
 * It has no lock and no pthread_once, which a fork could leave held, and keeps
 * no record of a failure. Threads that race may each add a fork handler.
 */
static NEVER_INLINE bool make_key(void)
{
    KEEP_ERRNO;
    pthread_key_t key;

    if (pthread_key_create(&key, at_thread_exit) != 0)
        return false;

    bool handles_forks = pthread_atfork(NULL, NULL, in_forked_child) == 0;

    /* none -> ours. A loser uses the winner's. */
    if (!handles_forks || !cas_seq_cst(&key_plus_one, 0, (uint64_t)key + 1))
        pthread_key_delete(key);
    return handles_forks;
}

static bool ensure_key(void)
{
    /* Pairs with the CAS in make_key: libc's record of the key is written. */
    return likely(load_acquire(&key_plus_one) != 0) || make_key();
}

/*
 * The key is made now if it can be, since libc has locks of its own there:
 * before 1.2.4, musl lets a fork copy one while it is held.
 */
static AT_LOAD void prepare_for_threads(void)
{
    /* A thread that exits after dlclose still runs the key's destructor. */
    pqlf_os_stay_loaded();
    ensure_key();
}

bool pqlf_os_local_setup(const struct os_thread_hooks *hooks)
{
    /* Every pq_create comes here, and should leave the line unwritten. */
    if (unlikely(thread_hooks() != hooks))
        store_relaxed(&given_hooks, (uintptr_t)hooks);
    return ensure_key();
}

static pthread_key_t the_key(void)
{
    return (pthread_key_t)(load_relaxed(&key_plus_one) - 1);
}

bool pqlf_os_local_set(void *pointer)
{
    KEEP_ERRNO;
    return pthread_setspecific(the_key(), pointer) == 0;
}

void *pqlf_os_local_get(void)
{
    return pthread_getspecific(the_key());
}
