#include "harness/plan.hpp"

#include "harness/experiment_mode.hpp"
#include "harness/machine.hpp"

#include <algorithm>
#include <cstdio>
#include <pqlf.h>

namespace
{

bool has(const Names &names, const std::string &name)
{
    return std::find(names.begin(), names.end(), name) != names.end();
}

template <class Named>
void add_names(Names &names, const std::vector<Named> &things)
{
    for (const Named &thing : things) {
        if (!has(names, thing.name))
            names.push_back(thing.name);
    }
}

std::string joined(const Names &names)
{
    std::string text;

    for (const std::string &name : names)
        text += (text.empty() ? "" : ", ") + name;
    return text;
}

void require_known(const char *what, const Names &given, const Names &known)
{
    for (const std::string &name : given) {
        if (!has(known, name))
            throw UsageError("unknown " + std::string(what) + " '" + name +
                             "'; known: " + joined(known));
    }
}

template <class Thing, class Test>
void keep_if(std::vector<Thing> &things, Test wanted)
{
    things.erase(std::stable_partition(things.begin(), things.end(), wanted),
                 things.end());
}

std::vector<unsigned> thread_counts(const Mode &mode, const Options &options)
{
    std::vector<unsigned> counts = {1, 2, 8};
    unsigned cores = core_count();

    if (mode.fixed_threads != 0)
        return {mode.fixed_threads};
    if (!options.threads.empty())
        return options.threads;
    if (!mode.usual_threads.empty())
        return mode.usual_threads;
    if (cores > 2 && cores != 8)
        counts.push_back(cores);
    std::sort(counts.begin(), counts.end());
    return counts;
}

} // namespace

std::vector<Mode> all_modes(const Options &options)
{
    std::vector<Mode> modes = {throughput_mode(), roads_mode(options.graph),
                               latency_mode(),    stalls_mode(),
                               burst_mode(),      urgent_mode(),
                               timers_mode(),     events_mode(),
                               fairness_mode(),   memory_mode(),
                               scaling_mode(),    batches_mode(),
                               blocking_mode(),   rank_mode(),
                               many_mode(),       brief_mode(),
                               footprint_mode(),  give_back_mode(),
                               swing_mode(),      crowd_mode()};

    for (const experiment *list :
         {backoff_experiments, lock_experiments, stack_experiments}) {
        for (; list->name != nullptr; list++)
            modes.push_back(experiment_mode(*list));
    }
    return modes;
}

std::vector<Contender> choose_contenders(const Mode &mode,
                                         const Options &options)
{
    const Names &given =
        options.contenders.empty() ? mode.usual_contenders : options.contenders;
    std::vector<Contender> contenders = mode.contenders;

    keep_if(contenders, [&](const Contender &contender) {
        return has(given, "all") || has(given, contender.name) ||
               (contender.name == pq_backend_at(0)->name &&
                has(given, "default")) ||
               (contender.kind == Kind::library &&
                contender.name == contender.backend() &&
                has(given, "backends")) ||
               (contender.strict_peer && has(given, "strict"));
    });
    keep_if(contenders, [&](const Contender &contender) {
        return mode.kinds.empty() ||
               std::count(mode.kinds.begin(), mode.kinds.end(),
                          contender.kind) > 0;
    });
    return contenders;
}

std::vector<Mode> choose_modes(const Options &options)
{
    const Names usual =
        options.blocks ? Names{"blocks"} : Names{"throughput", "roads"};
    const Names &given = options.modes.empty() ? usual : options.modes;
    std::vector<Mode> modes = all_modes(options);
    Names known_modes = {"all", "blocks", "guest"};
    Names known_contenders = {"all", "backends", "default", "strict"};
    Names known_workloads;

    add_names(known_modes, modes);
    require_known("mode", given, known_modes);
    keep_if(modes, [&](const Mode &mode) {
        return has(given, "all") || has(given, mode.name) ||
               (!mode.group.empty() && has(given, mode.group));
    });

    for (Mode &mode : modes) {
        const Names &wanted = options.workloads.empty() ? mode.usual_workloads
                                                        : options.workloads;

        add_names(known_contenders, mode.contenders);
        add_names(known_workloads, mode.workloads);
        keep_if(mode.workloads, [&](const Workload &workload) {
            return wanted.empty() || has(wanted, workload.name);
        });
    }
    require_known("workload for this mode", options.workloads, known_workloads);
    require_known("contender", options.contenders, known_contenders);
    keep_if(modes, [&](const Mode &mode) {
        return !mode.workloads.empty() &&
               !choose_contenders(mode, options).empty();
    });
    if (modes.empty())
        throw UsageError("none of these contenders runs in this mode");
    return modes;
}

std::vector<Job> jobs_of(const Mode &mode, const Options &options)
{
    double seconds = options.seconds > 0 ? options.seconds : mode.usual_seconds;
    double base_limit = options.limit > 0 ? options.limit : mode.usual_limit;
    std::vector<Job> jobs;

    for (const Workload &workload : mode.workloads) {
        /* Filling and checking take time in step with the items. */
        double limit = base_limit *
                       std::max(1.0, static_cast<double>(workload.items) / 2e6);

        for (unsigned threads : thread_counts(mode, options))
            jobs.push_back({workload, threads, seconds, options.calls, limit,
                            options.lean});
    }
    return jobs;
}

void print_choices(const Options &options)
{
    std::printf("Modes, with their workloads or, for building blocks, their "
                "contenders:\n");
    for (const Mode &mode : all_modes(options)) {
        Names choices;

        if (mode.group == "blocks")
            add_names(choices, mode.contenders);
        else
            add_names(choices, mode.workloads);
        std::printf("  %-15s %s\n  %-15s %s\n", mode.name.c_str(),
                    mode.summary.c_str(), "", joined(choices).c_str());
    }

    std::vector<Contender> contenders = all_queues();
    for (const Contender &contender : ticket_queues()) {
        if (contender.kind != Kind::library)
            contenders.push_back(contender);
    }
    std::printf("\nContenders:\n");
    for (const Contender &contender : contenders)
        std::printf("  %-17s %s%s\n", contender.name.c_str(),
                    contender.summary.c_str(),
                    contender.strict_peer ? "; a strict peer" : "");
}
