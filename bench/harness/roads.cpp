/* The demo's parallel shortest paths, on every contender. */
#include "harness/mode.hpp"
#include "harness/queues.hpp"
#include "harness/sampler.hpp"
#include "harness/team.hpp"
#include "roads/dijkstra.h"
#include "roads/dimacs.h"
#include "roads/generate.h"
#include "roads/search.h"

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <stdexcept>

namespace
{

/* A graph, and the right distances from its first node. */
class Map
{
public:
    Map() = default;
    Map(const Map &) = delete;
    Map &operator=(const Map &) = delete;
    ~Map()
    {
        std::free(distance);
        graph_free(&network);
    }

    void load(const std::string &path)
    {
        if (!(path.empty() ? generate_roads(&network)
                           : dimacs_read(&network, path.c_str())))
            throw std::runtime_error("cannot load the graph");
        distance = dijkstra(&network, 0);
        if (distance == nullptr)
            throw std::bad_alloc();
    }
    const graph &roads() const
    {
        return network;
    }
    bool agrees_with(const search &finished) const
    {
        return std::equal(distance, distance + network.node_count,
                          finished.distance);
    }

private:
    graph network{};
    uint64_t *distance = nullptr;
};

template <class Queue>
pq_status insert_into(void *queue, uint64_t key, uint64_t value)
{
    return static_cast<Queue *>(queue)->push(pq_item{key, value}) ? PQ_OK
                                                                  : PQ_FULL;
}

template <class Queue> pq_status delete_from(void *queue, pq_item *item)
{
    return static_cast<Queue *>(queue)->pop(*item) ? PQ_OK : PQ_EMPTY;
}

template <class Queue> [[gnu::flatten]] void work(search &state, Queue &queue)
{
    search_work(&state, &queue, insert_into<Queue>, delete_from<Queue>);
}

template <class Queue> struct MarkedQueue {
    Queue &queue;

    bool push(const pq_item &item)
    {
        return CallMarker::around([&] { return queue.push(item); });
    }
    bool pop(pq_item &item)
    {
        return CallMarker::around([&] { return queue.pop(item); });
    }
};

/* Each thread calls part(search). Returns the time and the wasted deletes. */
Figures find_paths(const Map &map, unsigned threads,
                   const std::function<void(search &)> &part)
{
    search state{};
    Team team(threads);

    if (!search_init(&state, &map.roads(), 0))
        fail_run("out of memory");
    double seconds = team.run(0, [&](unsigned /* thread */) { part(state); });
    if (state.error != PQ_OK)
        fail_run("an insert was refused");
    if (!map.agrees_with(state))
        fail_run("the distances differ from the sequential ones");

    auto wasted = static_cast<double>(search_wasted_deletes(&state));
    search_free(&state);
    return {seconds * 1e3, wasted};
}

template <class Queue>
double queue_share(Queue &queue, const Map &map, unsigned threads)
{
    /* Over all threads; each sample takes some microseconds from the run. */
    constexpr long sample_period_ns = 100'000;
    SampleCounts counts;

    find_paths(map, threads, [&](search &state) {
        MarkedQueue<Queue> marked{queue};
        Sampler sampler(counts, sample_period_ns * threads);

        work(state, marked);
    });
    return counts.percent_inside();
}

/* Sampling would slow the search, so the share comes from a run of its own. */
Sample measure_roads(const Map &map, const Contender &contender, const Job &job)
{
    auto run = [&](auto use) {
        return isolate(job.limit, [&] {
            return with_queue(contender, job.workload.peak_items(), use);
        });
    };
    Sample timed = run([&](auto &queue) {
        return find_paths(map, job.threads,
                          [&](search &state) { work(state, queue); });
    });

    if (timed.outcome != Outcome::ok)
        return timed;
    return run([&](auto &queue) {
        return Figures{timed.figures[0], timed.figures[1],
                       queue_share(queue, map, job.threads)};
    });
}

} // namespace

Mode roads_mode(const std::string &path)
{
    auto map = std::make_shared<Map>();
    Mode mode;

    mode.name = "roads";
    mode.summary = "shortest paths, wasted deletes and the queue's share of "
                   "the time, on " +
                   (path.empty() ? "a generated graph" : path);
    mode.columns = {{"ms", 2}, {"wasted", 0}, {"queue %", 0}};
    /* The search makes its own calls: only the name and the size matter. */
    mode.workloads = {{"roads", Pattern::drain, 0}};
    mode.prepare = [map, path](Mode &self) {
        map->load(path);
        self.workloads[0].items = map->roads().arc_count + 1;
    };
    mode.measure = [map](const Contender &contender, const Job &job) {
        return measure_roads(*map, contender, job);
    };
    return mode;
}
