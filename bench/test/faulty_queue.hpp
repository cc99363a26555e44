/* A queue with a fault to order, and the means to test that a run sees it. */
#ifndef BENCH_TEST_FAULTY_QUEUE_HPP
#define BENCH_TEST_FAULTY_QUEUE_HPP

#include "harness/contender.hpp"

#include <algorithm>
#include <atomic>
#include <check.h>
#include <map>
#include <mutex>
#include <pqlf.h>
#include <unistd.h>

enum class Fault { none, loses, alters, refuses, reverses };

class FaultyQueue
{
public:
    explicit FaultyQueue(Fault fault) : fault(fault)
    {
    }
    bool push(const pq_item &item)
    {
        std::lock_guard<std::mutex> guard(mutex);
        Fault now = ++pushes == 150 ? fault : Fault::none;

        if (now != Fault::loses)
            items.emplace(item.key, item.value + (now == Fault::alters));
        return now != Fault::refuses;
    }
    bool pop(pq_item &item)
    {
        std::lock_guard<std::mutex> guard(mutex);

        if (items.empty())
            return false;
        auto next = fault == Fault::reverses ? --items.end() : items.begin();
        item = {next->first, next->second};
        items.erase(next);
        return true;
    }
    bool push_many(const pq_item *batch, size_t count)
    {
        return std::all_of(batch, batch + count,
                           [&](const pq_item &item) { return push(item); });
    }
    size_t pop_many(pq_item *batch, size_t max)
    {
        size_t count = 0;

        while (count < max && pop(batch[count]))
            count++;
        return count;
    }
    bool push_wait(const pq_item &item)
    {
        return push(item);
    }
    bool pop_wait(pq_item &item)
    {
        while (!closed) {
            if (pop(item))
                return true;
            usleep(1);
        }
        return pop(item);
    }
    void close()
    {
        closed = true;
    }

private:
    Fault fault;
    int pushes = 0;
    std::atomic<bool> closed{false};
    std::mutex mutex;
    std::multimap<uint64_t, uint64_t> items;
};

/* A watch for one thread. */
struct CallCounter {
    double *calls;

    template <class Call> bool around(unsigned /* thread */, Call call) const
    {
        ++*calls;
        return call();
    }
};

inline Contender contender(const char *name, bool strict_peer,
                           uint64_t max_items = 0)
{
    return {name, "", Kind::library, strict_peer, PQ_LINEARIZABLE, max_items};
}

/* Check would keep a pointer into a temporary string, so this names one. */
#define assert_reason(sample, wanted)                                          \
    do {                                                                       \
        const std::string reason_given = (sample).reason;                      \
        ck_assert_str_eq(reason_given.c_str(), wanted);                        \
    } while (0)

#endif
