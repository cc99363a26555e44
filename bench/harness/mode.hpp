/* A mode is one thing to measure, and the workloads to measure it on. */
#ifndef HARNESS_MODE_HPP
#define HARNESS_MODE_HPP

#include "harness/contender.hpp"
#include "harness/isolate.hpp"
#include "harness/workload.hpp"

struct Column {
    const char *title;
    int decimals;
    bool has_ratio = false; /* the first column has one regardless */
};

/* The row of a comparison that ratios are to. */
enum class Baseline { best_strict_peer, first_row };

struct Mode {
    std::string name;
    std::string group; /* unless empty, a name that chooses it with others */
    std::string summary;
    /* One for each figure. The first gets the spread and the ratio. */
    std::vector<Column> columns;
    bool higher_is_better = false;
    Baseline baseline = Baseline::best_strict_peer;
    bool shows_floor = false; /* for a first figure in Mops/s */
    std::vector<Workload> workloads;
    std::vector<Contender> contenders = all_queues();
    std::function<Sample(const Contender &, const Job &)> measure;
    std::vector<Kind> kinds;    /* that it can measure; empty: all */
    unsigned fixed_threads = 0; /* unless 0, whatever the command line says */

    /* What it runs unless the command line says otherwise. */
    std::vector<std::string> usual_workloads; /* empty: all */
    std::vector<std::string> usual_contenders = {"default", "strict"};
    std::vector<unsigned> usual_threads;
    double usual_seconds = 0.1;
    double usual_limit = 3;

    /* Called once before any run, if set. It may resize the workloads. */
    std::function<void(Mode &)> prepare;
};

Mode throughput_mode();
Mode fairness_mode();
Mode scaling_mode();
Mode latency_mode();
Mode stalls_mode();
Mode burst_mode();
Mode urgent_mode();
Mode timers_mode();
Mode events_mode();
Mode memory_mode();
Mode batches_mode();
Mode blocking_mode();
Mode rank_mode();
Mode many_mode();
Mode brief_mode();
Mode footprint_mode();
Mode give_back_mode();
Mode swing_mode();
Mode crowd_mode();

/* With an empty path, on a generated graph. */
Mode roads_mode(const std::string &path);

#endif
